/**
 * The stack of running calls.
 *
 * Any call that a probe makes can overflow the JavaScript stack. So a probe makes its calls first and then changes
 * state with plain stores: a slot is either whole or absent, and one whose exit probe died is closed by the next.
 */
import { CALL_ID_LIMIT } from '@kronicler/store/rows';
import {
  LINKED_TOP,
  MAX_STACK_DEPTH,
  SLOT_BELOW,
  SLOT_COVERED,
  SLOT_ID,
  SLOT_START,
  SLOT_WORDS,
  TOP,
} from '../../shared-memory/layout.ts';
import { now } from './clock.ts';
import { childPath } from './paths.ts';
import { stackDoubles, stackWords, tops } from './start-up.ts';

export const LAST_SLOT: number = (MAX_STACK_DEPTH - 1) * SLOT_WORDS;

stackWords[0] = ~0;
const lastId = new Int32Array(new ArrayBuffer(4));

export const nextCallId = (): number => {
  const id = (lastId[0] + 1) & (CALL_ID_LIMIT - 1) || 1;
  lastId[0] = id;
  return id;
};

/** Untimed calls leave only their site on the stack. Their paths are worked out when a callee needs one. */
function resolveTop(): number {
  const top = tops[TOP];
  let slot = top;
  while (stackWords[slot] >= 0) slot -= SLOT_WORDS;
  let path = ~stackWords[slot];
  for (slot += SLOT_WORDS; slot <= top; slot += SLOT_WORDS) {
    path = childPath(path, stackWords[slot]);
    stackWords[slot] = ~path;
  }
  return path;
}

export const currentPath = (): number => {
  const place = stackWords[tops[TOP]];
  return place < 0 ? ~place : resolveTop();
};

/** The id of the nearest timed call. */
export const currentCallId = (): number => stackWords[tops[LINKED_TOP] + SLOT_ID];

/** Pushes a slot that starts at the last clock reading, and that timed callees charge their time to. */
export const pushLinked = (path: number, id: number): number => {
  const slot = tops[TOP] + SLOT_WORDS;
  stackWords[slot] = ~path;
  stackWords[slot + SLOT_ID] = id;
  stackWords[slot + SLOT_BELOW] = tops[LINKED_TOP];
  stackDoubles[(slot >> 1) + SLOT_START] = now[0];
  stackDoubles[(slot >> 1) + SLOT_COVERED] = 0;
  tops[TOP] = slot;
  tops[LINKED_TOP] = slot;
  return slot;
};
