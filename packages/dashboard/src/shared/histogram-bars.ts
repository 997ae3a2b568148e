import type { HistogramBucket } from '@kronicler/query';

/** A logarithmic axis holds these. A duration of 0 stands just below 1 ns. */
export const logOf = (ns: number): number => Math.log10(Math.max(0.5, ns));

const LEAST_RATIO = 2;
const LEAST_SCALED = 20;

/** The axis's ends. It spans a doubling at least, or one call would be a bar as wide as the chart. */
export function axisOf(buckets: readonly HistogramBucket[]): [fromNs: number, toNs: number] {
  const [fromNs, toNs] = [buckets[0].fromNs, buckets[buckets.length - 1].toNs];
  const margin = Math.sqrt(Math.max(1, (LEAST_RATIO * fromNs) / toNs));
  return [fromNs / margin, toNs * margin];
}

/**
 * How tall to draw each bucket. Their widths differ a little, so as not to split the store's counts. Heights are scaled
 * to the usual width, or the wider ones would look like peaks. A count that can be read off the axis stays as it is.
 */
export function barHeights(buckets: readonly HistogramBucket[]): number[] {
  const widths = buckets.map(({ fromNs, toNs }) => logOf(toNs) - logOf(fromNs));
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1];
  return buckets.map(({ calls }, at) => (calls < LEAST_SCALED ? calls : (calls * usual) / widths[at]));
}
