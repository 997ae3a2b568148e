/**
 * Whole-column questions. A loop over a block is compiled while it runs, before the code after it has ever run, and V8
 * then throws that work away at the loop's end, on every call. So a long loop ends its function, or is left to `memcmp`.
 */
type Column = Uint8Array | Uint32Array | Float64Array;

function bytesOf(column: Column, from: number, to: number): Uint8Array {
  const size = column.BYTES_PER_ELEMENT;
  return new Uint8Array(column.buffer, column.byteOffset + from * size, (to - from) * size);
}

export function areEqual(a: Float64Array, b: Float64Array, count: number): boolean {
  return Buffer.compare(bytesOf(a, 0, count), bytesOf(b, 0, count)) === 0;
}

/** `count` is at least 1. */
export function isAll(column: Column, count: number, value: number): boolean {
  return column[0] === value && Buffer.compare(bytesOf(column, 0, count - 1), bytesOf(column, 1, count)) === 0;
}

export function leastOf(column: Float64Array, from: number, to: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let at = from; at < to; at++) if (column[at] < least) least = column[at];
  return least;
}

export function mostOf(column: Float64Array, from: number, to: number): number {
  let most = Number.NEGATIVE_INFINITY;
  for (let at = from; at < to; at++) if (column[at] > most) most = column[at];
  return most;
}
