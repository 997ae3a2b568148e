/** Nearest-rank percentiles from a histogram. */
import { bucketStart } from '@kronicler/store/format';
import type { HistogramBucket, Percentiles } from '../answers.ts';
import type { Group, Histogram } from '../source.ts';

/** In the order of `Percentiles`. Thousandths, because 0.999 × 1,000 is not 999 in floating point. */
export const PERMILLE: readonly number[] = [500, 900, 950, 990, 999];

/** From 1. */
export function rankOf(permille: number, weight: number): number {
  return Math.max(1, Math.ceil((permille * weight) / 1000));
}

/** The bucket that holds a rank, and the rank within it. */
export function bucketAtRank({ first, counts }: Histogram, rank: number): { bucket: number; rank: number } {
  let index = 0;
  let left = rank;
  for (; index < counts.length - 1 && left > counts[index]; index++) left -= counts[index];
  return { bucket: first + index, rank: left };
}

export function percentilesOf(group: Group, histogram: Histogram | undefined = group.histogram): Percentiles {
  const { percentiles, exactNs, weight, minNs, maxNs } = group;
  if (percentiles) return percentiles;
  const found = exactNs ?? [0, 0, 0, 0, 0];
  if (!exactNs && histogram && weight > 0) {
    const { first, counts } = histogram;
    for (let slot = 0, index = 0, below = 0; slot < PERMILLE.length; slot++) {
      const rank = rankOf(PERMILLE[slot], weight);
      for (; index < counts.length - 1 && below + counts[index] < rank; index++) below += counts[index];
      const middle = Math.round((bucketStart(first + index) + bucketStart(first + index + 1) - 1) / 2);
      found[slot] = rank === weight ? maxNs : rank === 1 ? minNs : Math.min(maxNs, Math.max(minNs, middle));
    }
  }
  return { p50Ns: found[0], p90Ns: found[1], p95Ns: found[2], p99Ns: found[3], p999Ns: found[4] };
}

export function bucketsOf(histogram: Histogram | undefined): HistogramBucket[] {
  const buckets: HistogramBucket[] = [];
  histogram?.counts.forEach((calls, index) => {
    const bucket = histogram.first + index;
    if (calls > 0) buckets.push({ fromNs: bucketStart(bucket), toNs: bucketStart(bucket + 1), calls });
  });
  return buckets;
}
