/** Varints, doubles and text, written to a growing buffer and read through a cursor that never leaves its bytes. */

/** Thrown when bytes cannot be what a writer wrote. Readers catch it, report the record and read on. */
export class Damage extends Error {}

/** Enough for any sum of 53-bit durations under 32-bit weights. */
const MAX_VARINT_BYTES = 15;

export interface Sink {
  bytes: Buffer;
  length: number;
}

export function createSink(capacity = 1024): Sink {
  return { bytes: Buffer.allocUnsafeSlow(capacity), length: 0 };
}

export function reserve(sink: Sink, more: number): void {
  if (sink.length + more <= sink.bytes.length) return;
  const grown = Buffer.allocUnsafeSlow(Math.max(sink.bytes.length * 2, sink.length + more));
  sink.bytes.copy(grown, 0, 0, sink.length);
  sink.bytes = grown;
}

/** A view, which the next write may overwrite. */
export function written(sink: Sink): Buffer {
  return sink.bytes.subarray(0, sink.length);
}

/** `value` is a whole number, not negative. */
export function putVarint(sink: Sink, value: number): void {
  reserve(sink, MAX_VARINT_BYTES);
  const { bytes } = sink;
  let at = sink.length;
  let large = value;
  for (; large > 0x7fffffff; large = Math.floor(large / 128)) bytes[at++] = (large & 127) | 128;
  let small = large | 0;
  for (; small > 127; small >>= 7) bytes[at++] = (small & 127) | 128;
  bytes[at++] = small;
  sink.length = at;
}

export function putSigned(sink: Sink, value: number): void {
  putVarint(sink, value < 0 ? -value * 2 - 1 : value * 2);
}

export function putDouble(sink: Sink, value: number): void {
  reserve(sink, 8);
  sink.length = sink.bytes.writeDoubleLE(value, sink.length);
}

export function putBytes(sink: Sink, bytes: Uint8Array): void {
  reserve(sink, bytes.length);
  sink.bytes.set(bytes, sink.length);
  sink.length += bytes.length;
}

export function putText(sink: Sink, text: string): void {
  const length = Buffer.byteLength(text);
  putVarint(sink, length);
  reserve(sink, length);
  sink.length += sink.bytes.write(text, sink.length);
}

export interface Cursor {
  bytes: Buffer;
  at: number;
  end: number;
}

export function cursorOver(bytes: Buffer, at = 0, end: number = bytes.length): Cursor {
  return { bytes, at, end };
}

export function takeVarint(cursor: Cursor): number {
  const { bytes } = cursor;
  const end = cursor.end | 0;
  let at = cursor.at | 0;
  let value = 0;
  for (let shift = 0; shift < 28 && at < end; shift += 7) {
    const byte = bytes[at++];
    value |= (byte & 127) << shift;
    if (byte < 128) {
      cursor.at = at;
      return value;
    }
  }
  for (let scale = 2 ** 28; at < end && at - cursor.at < MAX_VARINT_BYTES; scale *= 128) {
    const byte = bytes[at++];
    value += (byte & 127) * scale;
    if (byte < 128) {
      cursor.at = at;
      return value;
    }
  }
  throw new Damage('a number runs past its end');
}

/** A number that will size an array or a loop. */
export function takeCount(cursor: Cursor, limit: number): number {
  const count = takeVarint(cursor);
  if (count > limit) throw new Damage(`a count of ${count} is over its limit of ${limit}`);
  return count;
}

export function takeSigned(cursor: Cursor): number {
  const value = takeVarint(cursor);
  return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
}

/** Moves past `length` bytes, and returns where they start. */
export function skip(cursor: Cursor, length: number): number {
  if (length > cursor.end - cursor.at) throw new Damage('a field runs past its end');
  // A length out of a Float64Array would turn the field into a boxed double, in every cursor.
  const start = cursor.at;
  cursor.at = (start + length) | 0;
  return start;
}

export function takeDouble(cursor: Cursor): number {
  return cursor.bytes.readDoubleLE(skip(cursor, 8));
}

export function takeText(cursor: Cursor): string {
  const start = skip(cursor, takeVarint(cursor));
  return cursor.bytes.toString('utf8', start, cursor.at);
}
