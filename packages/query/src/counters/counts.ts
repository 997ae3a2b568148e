/** Counters that only grow, for a bounded number of functions. They are plain data, so that they can be kept as JSON. */

import { bucketStart } from '@kronicler/store/format';
import { randomId } from '@kronicler/store/tail';
import type { FunctionId } from '../filter.ts';

/** The upper bounds of the buckets, from a microsecond to a minute. One more bucket holds the rest. */
export const BOUNDS_NS: readonly number[] = [
  1e3, 1e4, 25e3, 5e4, 1e5, 25e4, 5e5, 1e6, 25e5, 5e6, 1e7, 25e6, 5e7, 1e8, 25e7, 5e8, 1e9, 25e8, 5e9, 1e10, 3e10, 6e10,
];

const OTHER_NAME = '(other)';
/** A function that has not been called for this long gives up its series to one that needs it. */
const IDLE_MS = 3_600_000;
/** Those that gave theirs up keep their values, to carry on from if they come back. */
const MAX_HIDDEN = 2000;

/** What one function of one service has counted. */
export interface Count extends FunctionId {
  service: string;
  calls: number;
  errors: number;
  /** This and the buckets are weighted, so for a sampled function they are estimates. */
  totalNs: number;
  buckets: number[];
  /** No call of it began earlier. */
  startMs: number;
}

export interface Counter extends Count {
  shown: boolean;
  /** When it last grew. */
  grewMs: number;
}

export interface Counts {
  /** Tells these counters from those of another store, and from ones that began again. */
  id: string;
  startMs: number;
  counters: Counter[];
  /** Calls that the runtime dropped, or that left the store before they were counted. */
  dropped: number;
}

export function noCounts(nowMs: number): Counts {
  return { id: randomId(), startMs: nowMs, counters: [], dropped: 0 };
}

export function countKey(service: string, { file, name }: FunctionId): string {
  return JSON.stringify([service, file, name]);
}

export function emptyCount(service: string, { file, name }: FunctionId, startMs: number): Count {
  return { service, file, name, calls: 0, errors: 0, totalNs: 0, buckets: [...BOUNDS_NS.map(() => 0), 0], startMs };
}

/** `counts[i]` is the weight in the store's bucket `first + i`, which goes where its shortest duration would. */
export function addToBuckets({ buckets }: Count, first: number, counts: Float64Array): void {
  for (let index = 0, bound = 0; index < counts.length; index++) {
    if (counts[index] === 0) continue;
    while (bucketStart(first + index) > BOUNDS_NS[bound]) bound++;
    buckets[bound] += counts[index];
  }
}

export function addCount(to: Count, gain: Count): void {
  to.calls += gain.calls;
  to.errors += gain.errors;
  to.totalNs += gain.totalNs;
  for (const [index, calls] of gain.buckets.entries()) to.buckets[index] += calls;
}

/** Free series go to the functions that took the most time. The gains of the rest go to one series, `(other)`. */
export function addGains(counts: Counts, gains: Iterable<Count>, limit: number, nowMs: number): void {
  const byKey = new Map(counts.counters.map((counter) => [countKey(counter.service, counter), counter]));
  const grow = (owner: Count, gain: Count): void => {
    const key = countKey(owner.service, owner);
    const counter = byKey.get(key) ?? { ...emptyCount(owner.service, owner, gain.startMs), shown: true, grewMs: nowMs };
    addCount(Object.assign(counter, { shown: true, grewMs: nowMs }), gain);
    byKey.set(key, counter);
  };
  const other = emptyCount('', { file: '', name: OTHER_NAME }, nowMs);
  const isShown = (count: Count): boolean => byKey.get(countKey(count.service, count))?.shown === true;
  const waiting: Count[] = [];
  for (const gain of gains) {
    if (isShown(gain)) grow(gain, gain);
    else waiting.push(gain);
  }

  const holders = counts.counters
    .filter(({ shown, name, file, service }) => shown && !(name === OTHER_NAME && file === '' && service === ''))
    .sort((a, b) => b.grewMs - a.grewMs || b.totalNs - a.totalNs);
  for (const counter of holders.splice(limit)) counter.shown = false;
  let free = limit - holders.length;
  for (const gain of waiting.sort((a, b) => b.totalNs - a.totalNs)) {
    const idlest = holders.at(-1);
    if (free === 0 && idlest && nowMs - idlest.grewMs > IDLE_MS) {
      (holders.pop() as Counter).shown = false;
      free++;
    }
    grow(free > 0 ? gain : other, gain);
    if (free > 0) free--;
  }
  const all = [...byKey.values()];
  const hidden = all.filter(({ shown }) => !shown).sort((a, b) => b.grewMs - a.grewMs);
  counts.counters = [...all.filter(({ shown }) => shown), ...hidden.slice(0, MAX_HIDDEN)];
}
