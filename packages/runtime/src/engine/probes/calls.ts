/** The probes of plain functions. A token is the call's slot, with the bits below. */
import { types } from 'node:util';
import { ROW_ERROR, ROW_RETURNED_PROMISE } from '@kronicler/store/rows';
import type { Enter } from '../../contract.ts';
import {
  COUNT_DUE,
  COUNT_FIELDS,
  DROPPED,
  EXTENSION_BUSY,
  EXTENSION_SELF,
  EXTENSION_WEIGHT,
  HEAD,
  LINKED_TOP,
  MAX_SITES,
  PATH_SHIFT,
  RECORD_COVERED,
  RECORD_DURATION,
  RECORD_EXTENDED,
  RECORD_ID,
  RECORD_PARENT_ID,
  RECORD_PATH,
  RECORD_START,
  RING_MASK,
  SLOT_BELOW,
  SLOT_COVERED,
  SLOT_ID,
  SLOT_START,
  SLOT_WEIGHT,
  SLOT_WORDS,
  TOP,
} from '../../shared-memory/layout.ts';
import { now, readClock } from './clock.ts';
import { drainIfExiting } from './drain.ts';
import { drawWeight, observe } from './governor.ts';
import { childPath, isRecursive, siteOfPath } from './paths.ts';
import { reserve } from './ring.ts';
import { currentPath, LAST_SLOT, nextCallId, pushLinked } from './stack.ts';
import {
  control,
  counts,
  memory,
  ringDoubles,
  ringWords,
  stackDoubles,
  stackWords,
  surroundings,
  tops,
} from './start-up.ts';

/** Set on entry. The emitted code clears it when the function returns. */
const TOKEN_THREW = 1;
const TOKEN_TIMED = 2;
/** The largest duration that is a small integer on every build of V8. */
export const SMALL_NS: number = 2 ** 30 - 1;

const { isPromise } = types;
const untimedErrors = memory.untimedErrors;

/**
 * `instanceof` would run a proxy's trap, and `isPromise` costs a quarter of a call. So after a site has returned this
 * many other objects in a row, only one in 16 is looked at.
 */
const PLAIN_RESULTS = 256;
const plainResults = new Uint16Array(MAX_SITES);

const returnedPromise = (site: number, result: object): boolean => {
  const seen = plainResults[site];
  if (seen > PLAIN_RESULTS) {
    plainResults[site] = seen - 1;
    return false;
  }
  const promised = isPromise(result);
  plainResults[site] = promised ? 0 : seen < PLAIN_RESULTS ? seen + 1 : PLAIN_RESULTS + 15;
  return promised;
};

/** `weight` is 0 for a site that the governor leaves alone. */
const enterTimed = (site: number, weight: number): number => {
  if (tops[TOP] >= LAST_SLOT) {
    counts[DROPPED]++;
    return 0;
  }
  const path = childPath(currentPath(), site);
  const id = nextCallId();
  readClock();
  const slot = pushLinked(path, id);
  stackWords[slot + SLOT_WEIGHT] = weight;
  return slot | TOKEN_TIMED | TOKEN_THREW;
};

const enterSampled = (site: number): number => enterTimed(site, drawWeight(site));

export function timedEntry(site: number): Enter {
  return () => enterTimed(site, 0);
}

const enterGoverned = (site: number): number => {
  const untimed = counts[site * COUNT_FIELDS];
  if (untimed >= counts[site * COUNT_FIELDS + COUNT_DUE]) return enterSampled(site);
  counts[site * COUNT_FIELDS] = untimed + 1;
  // No bounds check: a store past the end of a typed array does nothing.
  const slot = tops[TOP] + SLOT_WORDS;
  tops[TOP] = slot;
  stackWords[slot] = site;
  return slot | TOKEN_THREW;
};

/**
 * Bound, because V8 compiles constants into a function only while it has one closure. Where the probe is not inlined,
 * a closure for each site made a parser about 7% slower.
 */
export function governedEntry(site: number): Enter {
  return Reflect.apply(surroundings.application.bind, enterGoverned, [undefined, site]) as Enter;
}

/** Ends the timed call in the top slot at the last clock reading. */
export const closeTimed = (slot: number, flags: number): void => {
  const path = ~stackWords[slot];
  const below = stackWords[slot + SLOT_BELOW];
  const weight = stackWords[slot + SLOT_WEIGHT];
  const startNs = stackDoubles[(slot >> 1) + SLOT_START];
  const coveredNs = stackDoubles[(slot >> 1) + SLOT_COVERED];
  const durationNs = now[0] - startNs;
  if (weight !== 0) {
    // A recursive call's time is in an outer call's already, so it must not make the site look large.
    observe(siteOfPath(path), weight, isRecursive(path) ? 0 : Math.min(durationNs, SMALL_NS) | 0);
  }

  if (reserve()) {
    let head = control[HEAD];
    const record = head & RING_MASK;
    let pathWord = (path << PATH_SHIFT) | flags;
    if (weight > 1 || coveredNs > SMALL_NS) {
      pathWord |= RECORD_EXTENDED;
      head = (head + 1) | 0;
      const extension = head & RING_MASK;
      ringDoubles[extension * 4 + EXTENSION_SELF] = durationNs - coveredNs;
      ringDoubles[extension * 4 + EXTENSION_BUSY] = durationNs;
      ringWords[extension * 8 + EXTENSION_WEIGHT] = weight;
    }
    ringDoubles[record * 4 + RECORD_START] = startNs;
    ringDoubles[record * 4 + RECORD_DURATION] = durationNs;
    ringWords[record * 8 + RECORD_PATH] = pathWord;
    ringWords[record * 8 + RECORD_ID] = stackWords[slot + SLOT_ID];
    ringWords[record * 8 + RECORD_PARENT_ID] = stackWords[below + SLOT_ID];
    ringWords[record * 8 + RECORD_COVERED] = coveredNs;
    control[HEAD] = head + 1;
  }
  stackDoubles[(below >> 1) + SLOT_COVERED] += durationNs;
  tops[LINKED_TOP] = below;
  tops[TOP] = slot - SLOT_WORDS;
};

/** Ends the untimed call in the top slot. */
export function closeUntimed(slot: number, flags: number): void {
  if (flags & ROW_ERROR && slot <= LAST_SLOT) {
    const place = stackWords[slot];
    untimedErrors[place < 0 ? siteOfPath(~place) : place]++;
  }
  tops[TOP] = slot - SLOT_WORDS;
}

const exitSlowly = (token: number, result: object | null): void => {
  const slot = token & -SLOT_WORDS;
  if (slot !== tops[TOP] && !unwindTo(slot, ROW_ERROR)) return;
  let flags = token & TOKEN_THREW ? ROW_ERROR : 0;
  if (token & TOKEN_TIMED) {
    readClock();
    if (result !== null && flags === 0 && returnedPromise(siteOfPath(~stackWords[slot]), result)) {
      flags = ROW_RETURNED_PROMISE;
    }
    closeTimed(slot, flags);
  } else {
    closeUntimed(slot, flags);
  }
  drainIfExiting();
};

/** Small enough to be inlined, so that a number which the function returns is not allocated just to be passed on. */
export const exit = (token: number, result?: unknown): void => {
  if (token === tops[TOP]) tops[TOP] = token - SLOT_WORDS;
  else exitSlowly(token, typeof result === 'object' ? result : null);
};

/** A running call that keeps its state outside its slot. */
export interface Framed {
  readonly slot: number;
  abort(flags: number): void;
}

/** The innermost frame that is running. */
export const running: { frame: Framed | null } = { frame: null };

/** Ends the calls above `slot`, whose exit probes never ran. Returns false if `slot` was ended so itself. */
export function unwindTo(slot: number, flags: number): boolean {
  readClock();
  for (let top = tops[TOP]; top > slot; top = tops[TOP]) {
    if (running.frame?.slot === top) running.frame.abort(flags);
    else if (tops[LINKED_TOP] === top) closeTimed(top, flags);
    else closeUntimed(top, flags);
  }
  return tops[TOP] === slot;
}
