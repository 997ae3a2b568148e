/** Adds rows to cells. The writer's rollups and a reader's scans both come through here, so they cannot disagree. */
import type { Tally } from '../format/block.ts';
import { type Path, ROW_ERROR, ROW_RETURNED_PROMISE, ROW_UNFINISHED, type RowBatch } from '../rows.ts';
import {
  addCell,
  CELL,
  COVERED_NS,
  ERRORS,
  EXTRA_WEIGHT,
  HIDDEN_NS,
  MAX_NS,
  MIN_NS,
  RETURNED_PROMISES,
  ROWS,
  SQUARES,
  TOTAL_NS,
  UNFINISHED,
  UNTIMED,
  WAITING_NS,
} from './cells.ts';
import { type CellTable, cellOf } from './rollup.ts';

export type TotalledColumns = Pick<RowBatch, 'path' | 'flags' | 'durationNs' | 'selfNs' | 'busyNs' | 'weight'>;

/**
 * While rows are added, two fields that rows never set are borrowed. Squares are taken about the path's first duration,
 * which needs no division per row and, unlike squares about zero, does not cancel when durations are alike.
 */
const PIVOT_NS = UNTIMED;
const FAILED_ROWS = 4;

function addRows(
  { path, flags, durationNs, selfNs, busyNs, weight }: TotalledColumns,
  chosen: Uint32Array,
  from: number,
  to: number,
  paths: CellTable,
): void {
  let { cells } = paths;
  for (let i = from; i < to; i++) {
    const row = chosen[i];
    const at = path[row] * CELL;
    const duration = durationNs[row];
    if (at >= cells.length || cells[at + ROWS] === 0) {
      cellOf(paths, path[row]);
      cells = paths.cells;
      cells[at + PIVOT_NS] = cells[at + MIN_NS] = duration;
    }
    const calls = weight[row];
    const apart = duration - cells[at + PIVOT_NS];
    cells[at + ROWS]++;
    cells[at + TOTAL_NS] += duration * calls;
    cells[at + SQUARES] += apart * apart * calls;
    cells[at + COVERED_NS] += (duration - selfNs[row]) * calls;
    cells[at + WAITING_NS] += (duration - busyNs[row]) * calls;
    if (duration < cells[at + MIN_NS]) cells[at + MIN_NS] = duration;
    if (duration > cells[at + MAX_NS]) cells[at + MAX_NS] = duration;
    if (calls !== 1) {
      cells[at + EXTRA_WEIGHT] += calls - 1;
      cells[at + HIDDEN_NS] += (calls - 1) * selfNs[row];
    }
    if (flags[row] === 0) continue;
    if (flags[row] & ROW_UNFINISHED) cells[at + UNFINISHED]++;
    if (flags[row] & ROW_ERROR) {
      cells[at + ERRORS] += calls;
      cells[at + FAILED_ROWS]++;
    }
    if (flags[row] & ROW_RETURNED_PROMISE) cells[at + RETURNED_PROMISES]++;
  }
}

/** Totals the rows `chosen[from]` to `chosen[to - 1]` by path and by site. Both tables must be empty. */
export function totalRows(
  columns: TotalledColumns,
  chosen: Uint32Array,
  from: number,
  to: number,
  dictionary: readonly Path[],
  paths: CellTable,
  sites: CellTable,
): void {
  addRows(columns, chosen, from, to, paths);
  const { cells } = paths;
  for (const id of paths.ids) {
    const at = id * CELL;
    const calls = cells[at + ROWS] + cells[at + EXTRA_WEIGHT];
    const drift = cells[at + TOTAL_NS] - cells[at + PIVOT_NS] * calls;
    const alike = cells[at + MIN_NS] === cells[at + MAX_NS];
    cells[at + SQUARES] = alike ? 0 : Math.max(0, cells[at + SQUARES] - (drift * drift) / calls);
    const failedRows = cells[at + FAILED_ROWS];
    cells[at + PIVOT_NS] = cells[at + FAILED_ROWS] = 0;

    const { site, parent } = dictionary[id];
    const own = cellOf(sites, site);
    const errors = sites.cells[own + ERRORS];
    const hidden = sites.cells[own + HIDDEN_NS];
    addCell(sites.cells, own, cells, at);
    sites.cells[own + ERRORS] = errors + failedRows;
    sites.cells[own + HIDDEN_NS] = hidden;
    if (parent !== 0 && cells[at + HIDDEN_NS] > 0) {
      const callers = cellOf(sites, dictionary[parent].site);
      sites.cells[callers + HIDDEN_NS] += cells[at + HIDDEN_NS];
    }
  }
}

export function totalTally({ site, calls, errors }: Tally, sites: CellTable): void {
  const at = cellOf(sites, site);
  sites.cells[at + UNTIMED] += calls;
  sites.cells[at + ERRORS] += errors;
}
