/**
 * Every segment names the same functions again. Decoding, keeping and hashing those copies was half of a first question
 * about thousands of functions, so a name that was read lately is given as the same string.
 */
import { type Cursor, skip, takeVarint } from './bytes.ts';

const SLOT_BITS = 16;
const LONGEST_KEPT = 200;

/** By hash. A newcomer takes the slot, so memory is bounded. Only ASCII is kept, whose bytes are its characters. */
let slots: (string | undefined)[] | undefined;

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
  slots ??= new Array(1 << SLOT_BITS).fill(undefined);
  const slot = hash >>> (32 - SLOT_BITS);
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
