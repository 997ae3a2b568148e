import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project.ts';

/** The code blocks under a heading of a page in docs/, up to the next heading, so that tests run what users copy. */
export function snippets(page, heading) {
  const sections = readFileSync(join(ROOT, 'docs', page), 'utf8').split(/^#{2,} /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  if (!section) throw new Error(`docs/${page} has no heading "${heading}".`);
  return [...section.matchAll(/^```.*\n([\s\S]*?)^```/gm)].map((match) => match[1]);
}
