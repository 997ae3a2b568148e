import { Buffer } from 'node:buffer';
import type { Site } from '@kronicler/store/writing';
import { SITE_MARKED } from './contract.ts';
import type { SharedMemory } from './layout.ts';

/** A site, from the text that the application's thread put in shared memory. */
export function readSite({ siteText, siteTextEnds }: SharedMemory, site: number): Site {
  const text = Buffer.from(siteText.buffer).toString('utf8', siteTextEnds[site - 1], siteTextEnds[site]);
  const [file, name, line, flags] = JSON.parse(text) as [string, string, number, number];
  return { file, name, line, marked: (flags & SITE_MARKED) !== 0 };
}
