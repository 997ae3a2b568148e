/** The thread's sites. Evaluating a module again, as hot reload and test runners do, finds the same ones. */

import { warn } from '@kronicler/config/warning';
import { DROPPED, MAX_NAME_LENGTH, MAX_SITES, SITE_COUNT } from '../shared-memory/layout.ts';
import { putByteText, toByteText } from '../shared-memory/utf8.ts';
import { control, counts, memory } from './probes/start-up.ts';

const text = memory.siteText;
const ends = memory.siteTextEnds;
const known = new Map<string, number>();
let warned = false;

/** Returns the site's id, or 0 if there is no room for it. */
export function registerSite(file: string, name: string, line: number, flags: number): number {
  const entry = toByteText(JSON.stringify([file.slice(-MAX_NAME_LENGTH), name.slice(0, MAX_NAME_LENGTH), line, flags]));
  const found = known.get(entry);
  if (found !== undefined) return found;

  const site = control[SITE_COUNT] + 1;
  const start = ends[site - 1];
  if (site >= MAX_SITES || start + entry.length > text.length) {
    if (!warned)
      warn(`this thread has called ${site - 1} captured functions, its limit. Calls of others are counted as drops.`);
    warned = true;
    return 0;
  }
  putByteText(text, start, entry);
  ends[site] = start + entry.length;
  Atomics.store(control, SITE_COUNT, site);
  known.set(entry, site);
  return site;
}

/** The entry probe of a function that there was no room for. */
export function dropCall(): 0 {
  counts[DROPPED]++;
  return 0;
}
