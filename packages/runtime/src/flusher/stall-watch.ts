/** Notices, from the worker, that captured calls are holding the application's thread. */
import type { Stall } from '@kronicler/store/rows';
import {
  COUNT_FIELDS,
  LINKED_TOP,
  PATH_PARENT,
  PATH_SITE,
  PATH_WORDS,
  type SharedMemory,
  SLOT_BELOW,
  SLOT_ID,
  SLOT_START,
  SLOT_WORDS,
  TOP,
} from '../shared-memory/layout.ts';

/** A deeper stack is reported by its outermost and innermost calls, half each. */
const MAX_REPORTED_CALLS = 128;
/** Reports come one threshold apart at first, and this many thresholds apart after as many reports. */
const SLOWER_AFTER = 10;

type StackEntry = Stall['stack'][number];

export interface StallListener {
  /** Halfway to the threshold. A thread that can still answer is not stuck. */
  suspect(): void;
  report(stall: Stall): void;
}

/** The thread may be changing its stack meanwhile, so nothing read here is trusted to be in order. */
function readStack(memory: SharedMemory, nowNs: number): StackEntry[] {
  const { tops, stackWords, stackDoubles, paths } = memory;
  const top = Math.min(tops[TOP], stackWords.length - SLOT_WORDS);
  const linked = new Set<number>();
  for (let slot = tops[LINKED_TOP]; slot > 0 && !linked.has(slot); slot = stackWords[slot + SLOT_BELOW]) {
    linked.add(slot);
  }

  const stack: StackEntry[] = [];
  // A call that was resumed by the event loop is alone on the stack. Its path has the callers that wait for it.
  const bottom = stackWords[SLOT_WORDS];
  for (let path = bottom < 0 ? paths[~bottom * PATH_WORDS + PATH_PARENT] : 0; path > 0; ) {
    stack.unshift({ site: paths[path * PATH_WORDS + PATH_SITE], id: 0, elapsedNs: -1 });
    path = paths[path * PATH_WORDS + PATH_PARENT];
  }
  for (let slot = SLOT_WORDS; slot <= top; slot += SLOT_WORDS) {
    const place = stackWords[slot];
    const site = place < 0 ? paths[~place * PATH_WORDS + PATH_SITE] : place;
    const startNs = linked.has(slot) ? stackDoubles[(slot >> 1) + SLOT_START] : -1;
    const isRelay = linked.has(slot) && startNs < 0 && place === stackWords[slot - SLOT_WORDS];
    if (site === 0 || isRelay) continue;
    const timed = startNs >= 0;
    stack.push({
      site,
      id: timed ? stackWords[slot + SLOT_ID] : 0,
      elapsedNs: timed ? Math.max(0, nowNs - startNs) : -1,
    });
  }
  return stack;
}

/** Returns a function to call every so often with the time. */
export function watchForStalls(
  memory: SharedMemory,
  thresholdNs: number,
  listener: StallListener,
): (nowNs: number) => void {
  const { tops, stackWords, stackDoubles, paths, counts } = memory;
  let holder = '';
  let sinceNs = 0;
  let nextReportNs = 0;
  let suspected = false;

  return (nowNs) => {
    if (tops[TOP] === 0) {
      holder = '';
      return;
    }
    // What tells one occupation of the thread from the next: the outermost call's start if it was timed, and
    // otherwise its site's count of untimed calls.
    let outermost = tops[LINKED_TOP];
    while (stackWords[outermost + SLOT_BELOW] > 0 && stackWords[outermost + SLOT_BELOW] < outermost) {
      outermost = stackWords[outermost + SLOT_BELOW];
    }
    const startNs = outermost === SLOT_WORDS ? stackDoubles[(SLOT_WORDS >> 1) + SLOT_START] : -1;
    const place = stackWords[SLOT_WORDS];
    const site = place < 0 ? paths[~place * PATH_WORDS + PATH_SITE] : place;
    const seen = startNs >= 0 ? `${startNs}` : `${site}:${counts[site * COUNT_FIELDS]}`;
    if (seen !== holder) {
      // Judged at the next look, so that a start which was read as the slot changed hands is never believed.
      holder = seen;
      sinceNs = startNs >= 0 ? startNs : nowNs;
      nextReportNs = sinceNs + thresholdNs;
      suspected = false;
      return;
    }

    const heldNs = nowNs - sinceNs;
    if (!suspected && heldNs >= thresholdNs / 2) {
      suspected = true;
      listener.suspect();
    } else if (nowNs >= nextReportNs) {
      nextReportNs = nowNs + thresholdNs * (heldNs < thresholdNs * SLOWER_AFTER ? 1 : SLOWER_AFTER);
      const stack = readStack(memory, nowNs);
      const omitted = Math.max(0, stack.length - MAX_REPORTED_CALLS);
      stack.splice(MAX_REPORTED_CALLS / 2, omitted);
      if (stack.length > 0) listener.report({ startNs: sinceNs, heldNs, stack, omitted });
    }
  };
}
