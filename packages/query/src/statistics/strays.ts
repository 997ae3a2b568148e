/** Calls whose time is implausible. They count in totals, but must not stretch a chart or a rate over decades. */

import { earlier, epochNow, later } from '@kronicler/text/time';
import type { Runs } from '../answers.ts';
import type { Filter } from '../filter.ts';
import type { Source } from '../source.ts';

export const DAY_MS = 86_400_000;
/** A monotonic clock reads as earlier than this: no machine has been up for so long, and nobody's calls are so old. */
export const EARLIEST_PLAUSIBLE_MS: number = Date.UTC(1990, 0);
const STRAY_GAP_MS = 366 * DAY_MS;
const STRAY_SHARE = 0.01;

/** A day's grace allows for a wrong time zone. */
export const futureAfterMs = (nowMs: number): number => nowMs + DAY_MS;
export const isFuture = (ms: number, nowMs: number): boolean => ms > futureAfterMs(nowMs);
export const isPlausible = (ms: number, nowMs: number): boolean => ms >= EARLIEST_PLAUSIBLE_MS && !isFuture(ms, nowMs);

/** Orders runs, the latest last. One that says it started in the future had a wrong clock, and comes before the rest. */
export function byStart(nowMs: number): (a: { startedNs: bigint }, b: { startedNs: bigint }) => number {
  const rank = (ns: bigint): number => (isFuture(toMs(ns), nowMs) ? 0 : 1);
  return (a, b) => rank(a.startedNs) - rank(b.startedNs) || Number(a.startedNs - b.startedNs);
}

export interface Bucket {
  startMs: number;
  calls: number;
}

export const callsIn = (buckets: readonly Bucket[]): number => buckets.reduce((sum, { calls }) => sum + calls, 0);

/** Of days in rising order, the plausible ones, less any few calls that come over a year before the rest. */
export function usualDays(days: readonly Bucket[], nowMs: number): readonly Bucket[] {
  const plausible = days.filter(({ startMs }) => isPlausible(startMs, nowMs));
  const past = days.filter(({ startMs }) => !isFuture(startMs, nowMs));
  const kept = [plausible, past].find(({ length }) => length > 0) ?? days;
  const total = callsIn(kept);
  const few = total > 2 ? Math.max(1, total * STRAY_SHARE) : 0;
  let first = 0;
  for (let at = 1, before = kept[0]?.calls; at < kept.length && before <= few; before += kept[at++].calls) {
    if (kept[at].startMs - kept[at - 1].startMs > STRAY_GAP_MS) first = at;
  }
  return kept.slice(first);
}

export interface UsualRuns extends Runs {
  /** The filter, with each end that it left open closed against strays, if there are any. */
  filter: Filter;
  /** How many calls that leaves out. */
  strayCalls: number;
}

const toNs = (ms: number): bigint => BigInt(ms) * 1_000_000n;
const toMs = (ns: bigint): number => Number(ns / 1_000_000n);

async function bucketsOf(source: Source, filter: Filter, bucketMs: number): Promise<[Bucket[], rounded: boolean]> {
  const slices = { bucketMs, originMs: 0 };
  const { groups, notices } = await source.groups(filter, { byFunction: false, histograms: false, slices });
  const buckets = groups.map(({ slice, rows, untimed }) => ({ startMs: slice as number, calls: rows + untimed }));
  return [buckets.sort((a, b) => a.startMs - b.startMs), notices.rounded];
}

/** Where a day's calls begin or end: to the millisecond, or as nearly as rollups tell once the rows have expired. */
async function edgeOf(source: Source, filter: Filter, day: Bucket, edge: 'start' | 'end'): Promise<bigint> {
  let [fromMs, widthMs] = [day.startMs, DAY_MS];
  for (const bucketMs of [3_600_000, 60_000, 250, 1]) {
    const within = { ...filter, sinceNs: toNs(fromMs), untilNs: toNs(fromMs + widthMs) };
    const [buckets, rounded] = await bucketsOf(source, within, bucketMs);
    const bucket = buckets.at(edge === 'start' ? 0 : -1);
    if (!bucket || rounded) break;
    [fromMs, widthMs] = [bucket.startMs, bucketMs];
  }
  return toNs(edge === 'start' ? fromMs : fromMs + widthMs);
}

/**
 * The filter's runs, cut to the stretch that holds all but the strays. A range that asks for strays alone gets them.
 * `given` is the source's answer for the runs, if the caller has it. Runs within one plausible year cost nothing more.
 */
export async function usualRuns(source: Source, filter: Filter, given?: Runs): Promise<UsualRuns> {
  const answer = given ?? (await source.runs(filter));
  const whole = { ...answer, filter, strayCalls: 0 };
  const { sinceNs, untilNs } = filter;
  if (answer.runs.length === 0 || (sinceNs !== undefined && untilNs !== undefined)) return whole;
  const nowMs = toMs(epochNow());
  const firstMs = toMs(answer.runs.map((run) => run.firstNs).reduce(earlier));
  const lastMs = toMs(answer.runs.map((run) => run.lastNs).reduce(later));
  if (lastMs - firstMs <= STRAY_GAP_MS && !isFuture(lastMs, nowMs)) return whole;

  const anyTime = {
    ...filter,
    sinceNs: undefined,
    untilNs: undefined,
    errorsOnly: undefined,
    minDurationNs: undefined,
  };
  const [days] = await bucketsOf(source, anyTime, DAY_MS);
  const usual = usualDays(days, nowMs);
  if (usual.length === days.length) return whole;
  const [first, last] = [usual[0], usual[usual.length - 1]];
  const trimsStart = sinceNs === undefined && (untilNs === undefined || toMs(untilNs) > first.startMs);
  const trimsEnd = untilNs === undefined && (sinceNs === undefined || !isFuture(toMs(sinceNs), nowMs));
  const before = trimsStart ? days.slice(0, days.indexOf(first)) : [];
  const after = trimsEnd ? days.slice(days.indexOf(last) + 1) : [];
  const fromNs = before.length > 0 ? await edgeOf(source, anyTime, first, 'start') : undefined;
  const endNs = after.length > 0 ? await edgeOf(source, anyTime, last, 'end') : undefined;
  const runs = answer.runs
    .map((run) => ({
      ...run,
      firstNs: later(run.firstNs, fromNs ?? run.firstNs),
      lastNs: earlier(run.lastNs, endNs ?? run.lastNs),
    }))
    .filter(({ firstNs, lastNs }) => firstNs < lastNs);
  const narrowed = { ...filter, sinceNs: fromNs ?? sinceNs, untilNs: endNs ?? untilNs };
  return { ...answer, runs, filter: narrowed, strayCalls: callsIn(before) + callsIn(after) };
}
