/**
 * Log-linear buckets: one for each duration below 128 ns, then 64 to each doubling. The middle of a bucket is within
 * 0.8% of anything in it.
 */
import { type Cursor, Damage, reserve, type Sink, takeVarint } from '../format/bytes.ts';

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

/** By doubling. Looking one up is many times faster than raising 2 to a power. */
const WIDTHS = Float64Array.from({ length: BUCKET_COUNT >> 6 }, (_, doubling) => 2 ** doubling);

/** The least duration in a bucket. The next bucket's is one more than the greatest. */
export function bucketStart(bucket: number): number {
  return bucket < 128 ? bucket : (64 + (bucket & 63)) * WIDTHS[(bucket >> 6) - 1];
}

/** A step is a byte: four bits that move on by so many buckets, and four of count. Most need no branch to read. */
const NIBBLE = 15;

/** Writes buckets `first` to `last` of `counts`, and zeroes them. */
export function drainHistogram(sink: Sink, counts: Float64Array, first: number, last: number): void {
  reserve(sink, (last - first + 1) * 16);
  const { bytes } = sink;
  let at = sink.length;
  for (let bucket = first, previous = first; bucket <= last; bucket++) {
    const count = counts[bucket];
    if (count === 0) continue;
    counts[bucket] = 0;
    for (; bucket - previous > NIBBLE; previous += NIBBLE) bytes[at++] = NIBBLE << 4;
    bytes[at++] = ((bucket - previous) << 4) | Math.min(count, NIBBLE);
    previous = bucket;
    if (count < NIBBLE) continue;
    let rest = count - NIBBLE;
    for (; rest > 127; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 127) | 128;
    bytes[at++] = rest;
  }
  sink.length = at;
}

/** Adds a written histogram to `counts`, in which its first bucket has the index `first`. */
export function addHistogram(cursor: Cursor, counts: Float64Array, first: number): void {
  const { bytes } = cursor;
  const limit = counts.length;
  // A cursor's fields can hold doubles, and the loop would then convert them at each step.
  const end = cursor.end | 0;
  for (let at = cursor.at | 0, index = first | 0; at < end; ) {
    const step = bytes[at++];
    index = (index + (step >> 4)) | 0;
    if (index >= limit) throw new Damage('a histogram runs past its range');
    const count = step & NIBBLE;
    if (count !== NIBBLE) counts[index] += count;
    else if (at < end && bytes[at] < 128) counts[index] += NIBBLE + bytes[at++];
    else {
      cursor.at = at;
      counts[index] += NIBBLE + takeVarint(cursor);
      at = cursor.at | 0;
    }
  }
}
