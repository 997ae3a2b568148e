/** A block in memory. */

import type { RowBatch, RowDetails } from '../rows.ts';
import { BLOCK_ROWS } from './heads.ts';

/** Calls that have no row: untimed calls of a site, or, under site 0, dropped calls. */
export interface Tally {
  site: number;
  calls: number;
  errors: number;
  ms: number;
}

export interface Block {
  /** `startNs` counts from this epoch millisecond. */
  baseMs: number;
  rows: RowBatch;
  tallies: Tally[];
  /** By row. */
  details: Map<number, RowDetails>;
}

/** Starts within one block lie less than this apart (13 days), which keeps sums of them exact in a double. */
export const MAX_BLOCK_SPAN_NS: number = 2 ** 50;

export function createRows(capacity: number = BLOCK_ROWS): RowBatch {
  return {
    count: 0,
    path: new Uint32Array(capacity),
    flags: new Uint8Array(capacity),
    id: new Uint32Array(capacity),
    parentId: new Uint32Array(capacity),
    startNs: new Float64Array(capacity),
    durationNs: new Float64Array(capacity),
    selfNs: new Float64Array(capacity),
    busyNs: new Float64Array(capacity),
    weight: new Uint32Array(capacity),
  };
}

export function createBlock(capacity: number = BLOCK_ROWS): Block {
  return { baseMs: 0, rows: createRows(capacity), tallies: [], details: new Map() };
}

let scratch: Block | undefined;

/** For work that is done with one block before it reads the next, and does not pause between. */
export function scratchBlock(): Block {
  scratch ??= createBlock();
  return scratch;
}

export function emptyBlock(block: Block): void {
  block.rows.count = 0;
  block.tallies = [];
  if (block.details.size > 0) block.details = new Map();
}

/** Appends one row of another batch, under a new path and start. */
export function copyRow(from: RowBatch, row: number, to: RowBatch, path: number, startNs: number): void {
  const at = to.count++;
  to.path[at] = path;
  to.startNs[at] = startNs;
  to.flags[at] = from.flags[row];
  to.id[at] = from.id[row];
  to.parentId[at] = from.parentId[row];
  to.durationNs[at] = from.durationNs[row];
  to.selfNs[at] = from.selfNs[row];
  to.busyNs[at] = from.busyNs[row];
  to.weight[at] = from.weight[row];
}

/** The whole milliseconds in `ns`, rounded down. Dividing alone can round up to the next one. */
export function floorMs(ns: number): number {
  const ms = Math.floor(ns / 1e6);
  return ms * 1e6 > ns ? ms - 1 : ms;
}

/** `array`, or a longer copy of it. */
export function withRoom<T extends Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array>(
  array: T,
  length: number,
): T {
  if (length <= array.length) return array;
  const grown = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  grown.set(array);
  return grown;
}
