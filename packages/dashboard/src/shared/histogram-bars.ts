import type { HistogramBucket } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';

/** A logarithmic axis holds these. A duration of 0 stands just below 1 ns. */
export const logOf = (ns: number): number => Math.log10(Math.max(0.5, ns));

/** The percentiles that are marked, and their colours. */
export const MARKS = [
  ['p50', 'p50Ns', 'series-2'],
  ['p95', 'p95Ns', 'series-3'],
  ['p99', 'p99Ns', 'series-4'],
] as const;

export const rangeOf = (bar: HistogramBucket): string => `${formatDuration(bar.fromNs)} – ${formatDuration(bar.toNs)}`;

const LEAST_RATIO = 2;
const LEAST_SCALED = 20;

/** The axis's ends. It spans a doubling at least, or one call would be a bar as wide as the chart. */
export function axisOf(buckets: readonly HistogramBucket[]): [fromNs: number, toNs: number] {
  const [fromNs, toNs] = [buckets[0].fromNs, buckets[buckets.length - 1].toNs];
  const margin = Math.sqrt(Math.max(1, (LEAST_RATIO * fromNs) / toNs));
  return [fromNs / margin, toNs * margin];
}

/** How far along the axis a duration is, from 0 to 1. */
export const along = (ns: number, fromNs: number, toNs: number): number =>
  (logOf(ns) - logOf(fromNs)) / (logOf(toNs) - logOf(fromNs));

/**
 * How tall to draw each bucket. Their widths differ a little, so as not to split the store's counts. Heights are scaled
 * to the usual width, or the wider ones would look like peaks. A count that can be read off the axis stays as it is.
 */
export function barHeights(buckets: readonly HistogramBucket[]): number[] {
  const widths = buckets.map(({ fromNs, toNs }) => logOf(toNs) - logOf(fromNs));
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1];
  return buckets.map(({ calls }, at) => (calls < LEAST_SCALED ? calls : (calls * usual) / widths[at]));
}
