import type { HistogramBucket } from '@kronicler/query';

/** A logarithmic axis holds these. A duration of 0 stands just below 1 ns. */
export const logOf = (ns: number): number => Math.log10(Math.max(0.5, ns));

/**
 * How tall to draw each bucket. Their widths differ a little, so as not to split the store's counts. Heights are scaled
 * to the usual width, or the wider ones would look like peaks.
 */
export function barHeights(buckets: readonly HistogramBucket[]): number[] {
  const widths = buckets.map(({ fromNs, toNs }) => logOf(toNs) - logOf(fromNs));
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1];
  return buckets.map(({ calls }, at) => (calls * usual) / widths[at]);
}
