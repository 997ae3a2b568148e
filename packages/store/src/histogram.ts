/**
 * Log-linear buckets: one for each duration below 128 ns, then 64 to each doubling. The middle of a bucket is within
 * 0.8% of anything in it.
 */
import { type Cursor, Damage, putVarint, type Sink, takeVarint } from './bytes.ts';

/** Enough for durations below 2^53 ns. */
export const BUCKET_COUNT = 3072;

export function bucketOf(durationNs: number): number {
  if (durationNs < 2 ** 31) {
    const shift = 25 - Math.clz32(durationNs | 64);
    return (shift << 6) + (durationNs >> shift);
  }
  const high = Math.floor(durationNs / 2 ** 24);
  const shift = 25 - Math.clz32(high);
  return ((shift + 24) << 6) + (high >> shift);
}

/** The least duration in a bucket. The next bucket's is one more than the greatest. */
export function bucketStart(bucket: number): number {
  return bucket < 128 ? bucket : (64 + (bucket & 63)) * 2 ** ((bucket >> 6) - 1);
}

/** Writes buckets `first` to `last` of `counts`, and zeroes them. */
export function drainHistogram(sink: Sink, counts: Float64Array, first: number, last: number): void {
  for (let bucket = first, previous = first; bucket <= last; bucket++) {
    const count = counts[bucket];
    if (count === 0) continue;
    counts[bucket] = 0;
    putVarint(sink, ((bucket - previous) << 2) | (count < 4 ? count : 0));
    if (count >= 4) putVarint(sink, count);
    previous = bucket;
  }
}

/** Adds a written histogram to `counts`, in which its first bucket has the index `first`. */
export function addHistogram(cursor: Cursor, counts: Float64Array, first: number): void {
  const { bytes, end } = cursor;
  const limit = counts.length;
  for (let at = cursor.at, index = first; at < end; ) {
    let step = bytes[at++];
    if (step > 127) step = (step & 127) | (bytes[at++] << 7);
    index += step >> 2;
    let count = step & 3;
    if (count === 0) {
      count = bytes[at++];
      if (count > 127) {
        cursor.at = at - 1;
        count = takeVarint(cursor);
        at = cursor.at;
      }
    }
    if (index >= limit || at > end) throw new Damage('a histogram runs past its range');
    counts[index] += count;
  }
}
