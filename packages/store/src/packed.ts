/** Whole numbers in strips of 32: the strip's least value, then each value's excess over it in as few bits as fit. */
import { type Cursor, Damage, putVarint, reserve, type Sink, skip, takeVarint } from './bytes.ts';

const STRIP = 32;
const NEGATIVE = 128;
const MAX_WIDTH = 53;
/** Wider values are split in two, so that the bit buffer stays within 32-bit integer arithmetic. */
const LOW_BITS = 24;
const LOW_SCALE = 2 ** LOW_BITS;

function widthOf(range: number): number {
  return range < 2 ** 32 ? 32 - Math.clz32(range) : 64 - Math.clz32(range / 2 ** 32);
}

/** The values of one strip must differ by less than 2^53. */
export function putPacked(sink: Sink, values: Float64Array, from: number, to: number): void {
  for (let first = from; first < to; first += STRIP) {
    const end = Math.min(to, first + STRIP);
    let least = values[first];
    let most = least;
    for (let i = first + 1; i < end; i++) {
      const value = values[i];
      if (value < least) least = value;
      if (value > most) most = value;
    }
    const width = widthOf(most - least);
    reserve(sink, 32 + STRIP * 7);
    sink.bytes[sink.length++] = least < 0 ? width | NEGATIVE : width;
    putVarint(sink, Math.abs(least));
    if (width === 0) continue;

    const { bytes } = sink;
    let at = sink.length;
    let buffer = 0;
    let held = 0;
    if (width <= LOW_BITS) {
      // Four bytes are stored whatever is due: a loop here mispredicts on every other value.
      for (let i = first; i < end; i++) {
        buffer |= (values[i] - least) << held;
        held += width;
        bytes[at] = buffer;
        bytes[at + 1] = buffer >> 8;
        bytes[at + 2] = buffer >> 16;
        at += held >> 3;
        buffer >>= held & 24;
        held &= 7;
      }
    } else {
      for (let i = first; i < end; i++) {
        let rest = values[i] - least;
        for (let left = width; left > 0; left -= LOW_BITS) {
          const high = Math.floor(rest / LOW_SCALE);
          buffer |= (rest - high * LOW_SCALE) << held;
          held += Math.min(left, LOW_BITS);
          bytes[at] = buffer;
          bytes[at + 1] = buffer >> 8;
          bytes[at + 2] = buffer >> 16;
          at += held >> 3;
          buffer >>= held & 24;
          held &= 7;
          rest = high;
        }
      }
    }
    if (held > 0) bytes[at++] = buffer;
    sink.length = at;
  }
}

export function takePacked(cursor: Cursor, values: Float64Array, from: number, to: number): void {
  const { bytes } = cursor;
  for (let first = from; first < to; first += STRIP) {
    const end = Math.min(to, first + STRIP);
    const tag = bytes[skip(cursor, 1)];
    const width = tag & ~NEGATIVE;
    if (width > MAX_WIDTH) throw new Damage(`a strip is ${width} bits wide`);
    const least = tag & NEGATIVE ? -takeVarint(cursor) : takeVarint(cursor);
    let at = skip(cursor, ((end - first) * width + 7) >> 3);
    let buffer = 0;
    let held = 0;
    if (width <= LOW_BITS) {
      const mask = (1 << width) - 1;
      for (let i = first; i < end; i++) {
        for (; held < width; held += 8) buffer |= bytes[at++] << held;
        values[i] = least + (buffer & mask);
        buffer >>= width;
        held -= width;
      }
    } else {
      for (let i = first; i < end; i++) {
        let excess = 0;
        for (let left = width, scale = 1; left > 0; left -= LOW_BITS, scale *= LOW_SCALE) {
          const part = Math.min(left, LOW_BITS);
          for (; held < part; held += 8) buffer |= bytes[at++] << held;
          excess += (buffer & ((1 << part) - 1)) * scale;
          buffer >>= part;
          held -= part;
        }
        values[i] = least + excess;
      }
    }
  }
}
