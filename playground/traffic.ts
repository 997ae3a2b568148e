/** The wiki's content, and the readers and editors who visit it. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const MANUAL = join(import.meta.dirname, '../docs');
const VISITORS = 4;
const PAUSE_MS = 20;
const WAVE_MS = 8000;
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

async function send(origin: string, [path, init]: ReturnType<typeof nthRequest>): Promise<void> {
  const response = await fetch(origin + path, { ...init, signal: AbortSignal.timeout(30_000) });
  await response.arrayBuffer();
  if (response.status >= 500) throw new Error(`The wiki answered ${path} with ${response.status}.`);
}

/** Sends some tens of requests a second, in slow waves, until the time is up or `stop` is aborted. */
export async function browse(origin: string, slugs: string[], forMs: number, stop: AbortSignal): Promise<void> {
  const startMs = performance.now();
  for (let n = 0, elapsedMs = 0; elapsedMs < forMs && !stop.aborted; n++, elapsedMs = performance.now() - startMs) {
    await send(origin, nthRequest(n, slugs)).catch((error) => {
      // Ctrl-C reaches the wiki too.
      if (!stop.aborted) throw error;
    });
    await setTimeout(PAUSE_MS * (1 + 0.4 * Math.sin(elapsedMs / WAVE_MS)) * 2 * Math.random());
  }
}

/** Sends this many requests, as fast as the wiki answers. */
export async function visit(origin: string, slugs: string[], requests: number): Promise<void> {
  let next = 0;
  async function visitor(): Promise<void> {
    while (next < requests) await send(origin, nthRequest(next++, slugs));
  }
  await Promise.all(Array.from({ length: VISITORS }, visitor));
}
