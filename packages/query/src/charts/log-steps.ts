/** How finely log-histogram.ts cuts a doubling. It is apart so that the page can use it without the store. */

export const MAX_STEPS = 16;

/** The steps that cut the durations from `minNs` to `maxNs` into about `buckets`. */
export function stepsFor(minNs: number, maxNs: number, buckets: number): number {
  const doublings = Math.log2(Math.max(2, maxNs) / Math.max(1, minNs));
  return Math.max(1, Math.min(MAX_STEPS, Math.round(buckets / Math.max(1, doublings))));
}
