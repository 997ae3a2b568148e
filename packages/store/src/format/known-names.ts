/**
 * Every segment names the same functions again. Decoding, keeping and hashing those copies was half of a first question
 * about thousands of functions, so a name, site or path that was read lately is given as the same value.
 */

import type { Path, Site } from '../rows.ts';
import { type Cursor, skip, takeVarint } from './bytes.ts';

const SLOT_BITS = 16;
const LONGEST_KEPT = 200;

/** By hash. A newcomer takes the slot, so memory is bounded. Only ASCII is kept, whose bytes are its characters. */
let slots: (string | undefined)[] | undefined;
let sites: (Site | undefined)[] | undefined;
let paths: (Path | undefined)[] | undefined;
/** That of the last name that was kept. */
let slot = 0;

const emptySlots = (): undefined[] => new Array(1 << SLOT_BITS).fill(undefined);

/** Gives what `takeText` would. */
export function takeName(cursor: Cursor): string {
  const start = skip(cursor, takeVarint(cursor));
  const { bytes, at: end } = cursor;
  let hash = 0;
  let bits = 0;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ bytes[at], 0x9e3779b1);
    hash ^= hash >>> 15;
    bits |= bytes[at];
  }
  if (bits > 127 || end - start > LONGEST_KEPT) return bytes.toString('utf8', start, end);
  slots ??= emptySlots();
  slot = hash >>> (32 - SLOT_BITS);
  const known = slots[slot];
  if (known?.length === end - start) {
    let at = start;
    while (at < end && known.charCodeAt(at - start) === bytes[at]) at++;
    if (at === end) return known;
  }
  const name = bytes.toString('latin1', start, end);
  slots[slot] = name;
  return name;
}

/** Reads a name and a line. The site may be shared, so it must not be changed. */
export function takeSite(cursor: Cursor, file: string, marked: boolean): Site {
  const name = takeName(cursor);
  const line = takeVarint(cursor);
  if (slots?.[slot] !== name) return { file, name, line, marked };
  sites ??= emptySlots();
  const known = sites[slot];
  if (known?.name === name && known.file === file && known.line === line && known.marked === marked) return known;
  const site = { file, name, line, marked };
  sites[slot] = site;
  return site;
}

/** The path may be shared, so it must not be changed. */
export function pathOf(parent: number, site: number, flags: number): Path {
  paths ??= emptySlots();
  const at = (Math.imul(parent, 0x9e3779b1) + site) & ((1 << SLOT_BITS) - 1);
  const known = paths[at];
  if (known?.site === site && known.parent === parent && known.flags === flags) return known;
  const path = { parent, site, flags };
  paths[at] = path;
  return path;
}
