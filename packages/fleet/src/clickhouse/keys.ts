/** The 64-bit keys of streams, functions and paths. They come from content, so hosts agree on them without talking. */
import { createHash } from 'node:crypto';
import type { FunctionId } from '@kronicler/query';

/** Never 0, which stands for no function and no path. */
function keyOf(...parts: string[]): bigint {
  return createHash('sha256').update(JSON.stringify(parts)).digest().readBigUInt64LE() || 1n;
}

export function keyOfStream(id: string): bigint {
  return keyOf(id);
}

export function keyOfFunction({ file, name }: FunctionId): bigint {
  return keyOf(file, name);
}

export function keyOfPath(parent: bigint, functionKey: bigint, flags: number): bigint {
  return keyOf(String(parent), String(functionKey), String(flags));
}
