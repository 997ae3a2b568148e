/** The wiki's content, and the readers and editors who visit it. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MANUAL = join(import.meta.dirname, '../docs');
const VISITORS = 4;
const QUERIES = ['call tree', 'sampling weight', 'flush worker', 'source map', 'store format', 'ring', 'async await'];

/** Makes a page of each section of Kronicler's manual, and returns their slugs. */
export function seedPages(dir: string): string[] {
  const chapters = readdirSync(MANUAL).filter((file) => file.endsWith('.md'));
  return chapters.flatMap((file) =>
    readFileSync(join(MANUAL, file), 'utf8')
      .split(/^(?=## )/m)
      .map((section, at) => {
        const slug = `${file.replace(/\.md$/, '')}-${at}`;
        writeFileSync(join(dir, `${slug}.md`), section);
        return slug;
      }),
  );
}

/** Mostly reads and searches, with a rare edit and a rare dead link. */
function nthRequest(n: number, slugs: string[]): [path: string, init?: RequestInit] {
  const page = `/pages/${slugs[(n * 7) % slugs.length]}`;
  if (n % 150 === 75) return ['/pages/news', { method: 'PUT', body: `# News\n\nVisit number ${n}.` }];
  if (n % 400 === 399) return ['/pages/moved-away'];
  return n % 3 === 0 ? [`/search?q=${encodeURIComponent(QUERIES[n % QUERIES.length])}`] : [page];
}

export async function visit(origin: string, slugs: string[], requests: number): Promise<void> {
  let next = 0;
  async function visitor(): Promise<void> {
    while (next < requests) {
      const [path, init] = nthRequest(next++, slugs);
      const response = await fetch(origin + path, { ...init, signal: AbortSignal.timeout(30_000) });
      await response.arrayBuffer();
      if (response.status >= 500) throw new Error(`The wiki answered ${path} with ${response.status}.`);
    }
  }
  await Promise.all(Array.from({ length: VISITORS }, visitor));
}
