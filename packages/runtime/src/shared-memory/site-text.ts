import { SITE_MARKED } from '@kronicler/config/site-flags';
import type { Site } from '@kronicler/store/rows';
import type { SharedMemory } from './layout.ts';
import { takeJson } from './utf8.ts';

/** A site, from the text that the application's thread put in shared memory. */
export function readSite({ siteText, siteTextEnds }: SharedMemory, site: number): Site {
  const start = siteTextEnds[site - 1];
  const entry = takeJson(siteText, start, siteTextEnds[site] - start);
  const [file, name, line, flags] = entry as [string, string, number, number];
  return { file, name, line, marked: (flags & SITE_MARKED) !== 0 };
}
