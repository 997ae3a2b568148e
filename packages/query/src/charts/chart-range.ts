/** The stretch of time that a chart covers, and the width of its buckets. */

import { parseDuration } from '@kronicler/text/duration';
import { earlier, later } from '@kronicler/text/time';
import type { RunSummary } from '../answers.ts';
import type { Filter } from '../filter.ts';
import { roundBucketNs } from '../statistics/series.ts';

export interface ChartRange {
  sinceNs: bigint;
  untilNs: bigint;
  bucketNs: number;
  /** Whether `bucketNs` is wider than was asked for, to keep within `MAX_BUCKETS`. */
  widened: boolean;
  /** It holds millions of rows, so what is asked of it should be asked sparingly. */
  large: boolean;
}

const MAX_BUCKETS = 1500;
const USUAL_BUCKETS = 100;
/** Buckets that are finer than a level of rollups are read from the level below, which has many times the data. */
const LEVELS_NS = [86_400e9, 3600e9, 60e9];
const LARGE_ROWS = 3_000_000;
const FEWEST_BUCKETS = 12;

/** A bucket's width as people type it. Throws a `RangeError`. */
export function parseBucketNs(text: string): number {
  const ns = parseDuration(text);
  if (ns < 1e6 || ns % 1e6 !== 0 || ns > 1e18)
    throw new RangeError('it must be a whole number of milliseconds, up to 30 years.');
  return ns;
}

const clamp = (value: bigint, low: bigint, high: bigint): bigint => later(low, earlier(value, high));

/** Takes each run's calls to be spread evenly. */
function rowsWithin(runs: readonly RunSummary[], sinceNs: bigint, untilNs: bigint): number {
  return runs.reduce((sum, { firstNs, lastNs, timedCalls }) => {
    const overlapNs = clamp(untilNs, firstNs, lastNs) - clamp(sinceNs, firstNs, lastNs);
    return sum + (timedCalls * Number(overlapNs)) / Math.max(1, Number(lastNs - firstNs));
  }, 0);
}

function usualBucketNs(spanNs: number, large: boolean): number {
  const bucketNs = roundBucketNs(spanNs, USUAL_BUCKETS);
  if (!large) return bucketNs;
  return Math.max(
    bucketNs,
    LEVELS_NS.find((levelNs) => spanNs / levelNs >= FEWEST_BUCKETS) ?? (spanNs > 180e9 ? 60e9 : 0),
  );
}

/** An end that the filter leaves open is that of the runs. With a start alone, the range runs up to `nowNs`. */
export function chartRange(
  runs: readonly RunSummary[],
  filter: Filter,
  { nowNs, bucketNs: asked }: { nowNs?: bigint; bucketNs?: number },
): ChartRange | undefined {
  if (runs.length === 0) return undefined;
  const firstNs = runs.map((run) => run.firstNs).reduce(earlier);
  const lastNs = runs.map((run) => run.lastNs).reduce(later);
  const sinceNs = filter.sinceNs ?? firstNs;
  const untilNs = filter.untilNs ?? (filter.sinceNs !== undefined && nowNs && nowNs > lastNs ? nowNs : lastNs);
  if (untilNs <= sinceNs) return undefined;
  const spanNs = Number(untilNs - sinceNs);
  const widened = asked !== undefined && spanNs / asked > MAX_BUCKETS;
  const large = rowsWithin(runs, sinceNs, untilNs) >= LARGE_ROWS;
  const bucketNs = widened ? roundBucketNs(spanNs, MAX_BUCKETS) : (asked ?? usualBucketNs(spanNs, large));
  return { sinceNs, untilNs, bucketNs, widened, large };
}
