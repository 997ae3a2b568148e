/** A cell is the totals of one site or path in a rollup: a fixed run of doubles in an array, sparse on disk. */
import {
  type Cursor,
  Damage,
  putDouble,
  putVarint,
  type Sink,
  takeCount,
  takeDouble,
  takeVarint,
} from '../format/bytes.ts';
import { MAX_ID } from '../format/heads.ts';

export const ROWS = 0;
/** This and the other times are sums over rows, each multiplied by the row's weight. */
export const TOTAL_NS = 1;
export const MIN_NS = 2;
export const MAX_NS = 3;
export const HISTOGRAM_BYTES = 4;
/** Total less self. */
export const COVERED_NS = 5;
/** Total less busy. */
export const WAITING_NS = 6;
/** In a site's cell this is exact: failed rows and failed untimed calls. In a path's, failed rows by weight. */
export const ERRORS = 7;
/** Weight less rows. */
export const EXTRA_WEIGHT = 8;
/** Calls that were counted but not timed. Under site 0, calls that were dropped. */
export const UNTIMED = 9;
/**
 * Self time of untimed calls, (weight - 1) x self, which their callers' rows hold as their own. A path's cell has what
 * its calls hid in its parent; a site's cell has what its callees hid in it.
 */
export const HIDDEN_NS = 10;
export const RETURNED_PROMISES = 11;
export const UNFINISHED = 12;
/** The weighted sum of squared distances from the mean. The only field that is not a whole number. */
export const SQUARES = 13;
export const CELL = 14;

/** `step` is the cell's id less that of the cell before it. */
export function putCell(sink: Sink, step: number, cells: Float64Array, at: number): void {
  let mask = 0;
  for (let field = 0; field < CELL; field++) if (cells[at + field] > 0) mask |= 1 << field;
  putVarint(sink, step);
  putVarint(sink, mask);
  for (let field = 0; field < SQUARES; field++) if (mask & (1 << field)) putVarint(sink, cells[at + field]);
  if (mask & (1 << SQUARES)) putDouble(sink, cells[at + SQUARES]);
}

/** Reads the next cell into `cell`, and returns its step. */
export function takeCell(cursor: Cursor, cell: Float64Array): number {
  const step = takeCount(cursor, MAX_ID);
  const mask = takeCount(cursor, 2 ** 30);
  for (let field = 0; field < SQUARES; field++) cell[field] = 0;
  // Few fields are set, and visiting only those spares a branch for each of the rest.
  for (let left = mask & ((1 << SQUARES) - 1); left !== 0; left &= left - 1) {
    cell[31 - Math.clz32(left & -left)] = takeVarint(cursor);
  }
  cell[SQUARES] = mask & (1 << SQUARES) ? takeDouble(cursor) : 0;
  for (let unknown = mask >> CELL; unknown > 0; unknown >>= 1) if (unknown & 1) takeVarint(cursor);
  if (cell[MIN_NS] > cell[MAX_NS] || cell[MAX_NS] > Number.MAX_SAFE_INTEGER || !Number.isFinite(cell[SQUARES])) {
    throw new Damage('a rollup has an impossible range');
  }
  return step;
}

/** Adds the cell at `from` in `source` to the cell at `at` in `cells`. */
export function addCell(cells: Float64Array, at: number, source: Float64Array, from = 0): void {
  const weight = source[from + ROWS] + source[from + EXTRA_WEIGHT];
  if (weight > 0) {
    const before = cells[at + ROWS] + cells[at + EXTRA_WEIGHT];
    if (before === 0 || source[from + MIN_NS] < cells[at + MIN_NS]) cells[at + MIN_NS] = source[from + MIN_NS];
    if (source[from + MAX_NS] > cells[at + MAX_NS]) cells[at + MAX_NS] = source[from + MAX_NS];
    const apart = before === 0 ? 0 : source[from + TOTAL_NS] / weight - cells[at + TOTAL_NS] / before;
    cells[at + SQUARES] += source[from + SQUARES] + (apart * apart * before * weight) / (before + weight);
  }
  cells[at + ROWS] += source[from + ROWS];
  cells[at + TOTAL_NS] += source[from + TOTAL_NS];
  for (let field = COVERED_NS; field < SQUARES; field++) cells[at + field] += source[from + field];
}
