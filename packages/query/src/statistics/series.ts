/** Figures over time. */
import type { Series, SeriesOptions, SeriesPoint } from '../answers.ts';
import { functionKey } from '../filter.ts';
import type { Grouping, Groups } from '../source.ts';
import { bucketsOf, percentilesOf } from './percentiles.ts';
import { droppedIn, totalsOf } from './stats.ts';

const hasPercentiles = ({ byFunction, percentiles = !byFunction }: SeriesOptions): boolean => percentiles;

export function seriesGrouping(options: SeriesOptions): Grouping {
  const { bucketNs, originNs = 0n, byFunction = false, histograms = false } = options;
  const bucketMs = bucketNs / 1e6;
  if (!Number.isInteger(bucketMs) || bucketMs < 1) {
    throw new RangeError(`A bucket must be a whole number of milliseconds, but is ${bucketNs} ns.`);
  }
  const slices = { bucketMs, originMs: Number(originNs / 1_000_000n) };
  const percentilesOnly = hasPercentiles(options) && !histograms;
  return { byFunction, histograms: histograms || percentilesOnly, percentilesOnly, slices };
}

export function finishSeries(groups: Groups, options: SeriesOptions): Series {
  const lines = new Map<string, Series['lines'][number]>();
  for (const group of groups.groups.sort((a, b) => (a.slice as number) - (b.slice as number))) {
    const point = totalsOf(group) as SeriesPoint;
    point.startNs = BigInt(group.slice as number) * 1_000_000n;
    if (hasPercentiles(options)) Object.assign(point, percentilesOf(group));
    if (options.histograms) point.histogram = bucketsOf(group.histogram);
    const key = group.function ? functionKey(group.function) : '';
    if (lines.get(key)?.points.push(point)) continue;
    lines.set(key, group.function ? { function: { ...group.function }, points: [point] } : { points: [point] });
  }
  const ordered = [...lines.keys()].sort().map((key) => lines.get(key) as Series['lines'][number]);
  return { bucketNs: options.bucketNs, lines: ordered, dropped: droppedIn(groups), notices: groups.notices };
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const ROUND_WIDTHS_MS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7].map((count) => count * DAY),
].sort((a, b) => a - b);

/** The narrowest round width that cuts a span into at most this many buckets, wherever their edges fall. */
export function roundBucketNs(spanNs: number, buckets: number): number {
  const leastMs = spanNs / 1e6 / Math.max(1, buckets - 1);
  return (ROUND_WIDTHS_MS.find((width) => width >= leastMs) ?? Math.ceil(leastMs / DAY) * DAY) * 1e6;
}
