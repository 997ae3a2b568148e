/** As much of Protocol Buffers as OTLP needs. A message is its fields' bytes, one after another. */
import { createSink, cursorOver, putVarint, skip, takeVarint, written } from '@kronicler/store/format';

const [VARINT, FIXED_64, SIZED, FIXED_32] = [0, 1, 2, 5];

function varints(...values: number[]): Buffer {
  const sink = createSink(24);
  for (const value of values) putVarint(sink, value);
  return written(sink);
}

export function message(field: number, ...parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([varints(field * 8 + SIZED, length), ...parts]);
}

export const string = (field: number, text: string): Buffer => message(field, Buffer.from(text));

/** `value` is not negative. */
export const varint = (field: number, value: number): Buffer => varints(field * 8 + VARINT, value);

function fixedBytes(value: number | bigint): Buffer {
  const bytes = Buffer.alloc(8);
  if (typeof value === 'bigint') bytes.writeBigUInt64LE(value < 0n ? 0n : BigInt.asUintN(64, value));
  else bytes.writeDoubleLE(value);
  return bytes;
}

/** A bigint is a fixed64, and a number is a double. */
export const fixed = (field: number, value: number | bigint): Buffer =>
  Buffer.concat([varints(field * 8 + FIXED_64), fixedBytes(value)]);

export const packedFixed = (field: number, values: readonly (number | bigint)[]): Buffer =>
  message(field, ...values.map(fixedBytes));

/** By number: the varints and the sized fields. Empty if the bytes are no message. */
export function fieldsOf(bytes: unknown): Map<number, number | Buffer> {
  const fields = new Map<number, number | Buffer>();
  if (!Buffer.isBuffer(bytes)) return fields;
  try {
    for (const cursor = cursorOver(bytes); cursor.at < cursor.end; ) {
      const tag = takeVarint(cursor);
      const type = tag % 8;
      if (type === VARINT) fields.set(tag >> 3, takeVarint(cursor));
      else if (type === SIZED) fields.set(tag >> 3, bytes.subarray(skip(cursor, takeVarint(cursor)), cursor.at));
      else if (type === FIXED_64 || type === FIXED_32) skip(cursor, type === FIXED_64 ? 8 : 4);
      else return new Map();
    }
  } catch {
    return new Map();
  }
  return fields;
}
