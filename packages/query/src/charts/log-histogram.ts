/** A histogram to draw on a logarithmic axis. */
import { bucketOf, bucketStart } from '@kronicler/store/format';
import type { HistogramBucket } from '../answers.ts';

/** Each edge is one of the store's own, so no count is split. */
const edgeAt = (step: number, steps: number): number => bucketStart(bucketOf(Math.round(2 ** (step / steps))));

/** Merges a histogram's buckets into about `steps` to each doubling. Any two histograms get the same edges. */
export function logHistogram(histogram: readonly HistogramBucket[], steps: number): HistogramBucket[] {
  const merged: HistogramBucket[] = [];
  for (const { fromNs, calls } of histogram) {
    const last = merged.at(-1);
    if (last && fromNs < last.toNs) last.calls += calls;
    else if (fromNs < 1) merged.push({ fromNs: 0, toNs: 1, calls });
    else {
      let step = Math.max(0, Math.floor(Math.log2(fromNs) * steps) - 1);
      while (edgeAt(step + 1, steps) <= fromNs) step++;
      merged.push({ fromNs: edgeAt(step, steps), toNs: edgeAt(step + 1, steps), calls });
    }
  }
  return merged;
}
