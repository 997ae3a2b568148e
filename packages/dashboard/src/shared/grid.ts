/** The buckets of a chart over time, empty ones included. */

export interface Grid {
  /** Where the first bucket starts. */
  fromMs: number;
  bucketMs: number;
  count: number;
}

/** Epoch nanoseconds, as a `bigint` or as the API's digits. */
export const toMs = (ns: bigint | string): number => Number(BigInt(ns) / 1_000_000n);

export function gridOf(sinceNs: bigint, untilNs: bigint, bucketNs: number): Grid {
  const bucketMs = bucketNs / 1e6;
  const first = Math.floor(toMs(sinceNs) / bucketMs);
  return { fromMs: first * bucketMs, bucketMs, count: Math.floor(toMs(untilNs - 1n) / bucketMs) - first + 1 };
}

export const startOf = ({ fromMs, bucketMs }: Grid, bucket: number): number => fromMs + bucket * bucketMs;

/** A series' points by bucket. */
export function onGrid<Point extends { startNs: bigint | string }>(
  { fromMs, bucketMs, count }: Grid,
  points: readonly Point[] = [],
): (Point | undefined)[] {
  const placed = new Array<Point | undefined>(count).fill(undefined);
  for (const point of points) {
    const bucket = Math.floor((toMs(point.startNs) - fromMs) / bucketMs);
    if (bucket >= 0 && bucket < count) placed[bucket] = point;
  }
  return placed;
}
