/** Whole numbers in strips of 32: the strip's least value, then each value's excess over it in as few bits as fit. */
import { type Cursor, Damage, putVarint, reserve, type Sink, skip, takeVarint } from './bytes.ts';

const STRIP = 32;
const NEGATIVE = 128;
const MAX_WIDTH = 53;
/** With up to seven bits before it, a part this wide still fits a 32-bit word. Wider values go in several parts. */
const PART_BITS = 24;
const PART_MASK = 2 ** PART_BITS - 1;
const PART_SCALE = 2 ** PART_BITS;
/** Words are read and written whole, which is faster than by the byte, and so reach this far past a strip. */
const OVERHANG = 8;
const MAX_STRIP_BYTES = STRIP * 7 + OVERHANG;

function widthOf(range: number): number {
  return range < 2 ** 32 ? 32 - Math.clz32(range) : 64 - Math.clz32(range / 2 ** 32);
}

let viewed: Buffer | undefined;
let view: DataView = new DataView(new ArrayBuffer(0));

function viewOf(bytes: Buffer): DataView {
  if (bytes !== viewed) view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  viewed = bytes;
  return view;
}

function putNarrow(
  words: DataView,
  start: number,
  values: Float64Array,
  first: number,
  end: number,
  least: number,
  width: number,
): void {
  for (let i = first, at = start, buffer = 0, held = 0; i < end; i++) {
    buffer |= (values[i] - least) << held;
    held += width;
    words.setInt32(at, buffer, true);
    at += held >> 3;
    buffer >>= held & 24;
    held &= 7;
  }
}

function putWide(
  words: DataView,
  start: number,
  values: Float64Array,
  first: number,
  end: number,
  least: number,
  width: number,
): void {
  for (let i = first, at = start, buffer = 0, held = 0; i < end; i++) {
    let rest = values[i] - least;
    for (let left = width; left > 0; left -= PART_BITS) {
      buffer |= (rest & PART_MASK) << held;
      held += Math.min(left, PART_BITS);
      words.setInt32(at, buffer, true);
      at += held >> 3;
      buffer >>= held & 24;
      held &= 7;
      rest *= 1 / PART_SCALE;
    }
  }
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
    reserve(sink, 32 + MAX_STRIP_BYTES);
    sink.bytes[sink.length++] = least < 0 ? width | NEGATIVE : width;
    putVarint(sink, Math.abs(least));
    if (width > PART_BITS) putWide(viewOf(sink.bytes), sink.length, values, first, end, least, width);
    else if (width > 0) putNarrow(viewOf(sink.bytes), sink.length, values, first, end, least, width);
    sink.length += ((end - first) * width + 7) >> 3;
  }
}

const lastStrip = Buffer.alloc(MAX_STRIP_BYTES);
const lastWords = new DataView(lastStrip.buffer, lastStrip.byteOffset, lastStrip.length);

export function takePacked(cursor: Cursor, values: Float64Array, from: number, to: number): void {
  const { bytes } = cursor;
  for (let first = from; first < to; first += STRIP) {
    const end = Math.min(to, first + STRIP);
    const tag = bytes[skip(cursor, 1)];
    const width = tag & ~NEGATIVE;
    if (width > MAX_WIDTH) throw new Damage(`a strip is ${width} bits wide`);
    const least = tag & NEGATIVE ? 0 - takeVarint(cursor) : takeVarint(cursor);
    if (width === 0) {
      for (let i = first; i < end; i++) values[i] = least;
      continue;
    }
    let start = skip(cursor, ((end - first) * width + 7) >> 3) | 0;
    let words: DataView = lastWords;
    if (cursor.at + OVERHANG <= bytes.length) words = viewOf(bytes);
    else {
      bytes.copy(lastStrip, 0, start, cursor.at);
      start = 0;
    }
    if (width <= PART_BITS) {
      const mask = (1 << width) - 1;
      for (let i = first, bit = 0; i < end; i++, bit += width) {
        values[i] = least + ((words.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask);
      }
      continue;
    }
    const middleMask = width >= 2 * PART_BITS ? PART_MASK : (1 << (width - PART_BITS)) - 1;
    const highMask = width > 2 * PART_BITS ? (1 << (width - 2 * PART_BITS)) - 1 : 0;
    for (let i = first, bit = 0; i < end; i++, bit += width) {
      const at = start + (bit >> 3);
      const shift = bit & 7;
      let above = (words.getInt32(at + 3, true) >> shift) & middleMask;
      if (highMask !== 0) above += ((words.getInt32(at + 6, true) >> shift) & highMask) * PART_SCALE;
      values[i] = least + (((words.getInt32(at, true) >> shift) & PART_MASK) + above * PART_SCALE);
    }
  }
}
