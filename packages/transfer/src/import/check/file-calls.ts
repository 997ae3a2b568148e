/** The checked calls of a file. A row with a number that reads two ways waits for the rows after it to tell which. */
import type { CallRecord } from '../../call-record.ts';
import { BadInput, charactersIn, type RawRow } from '../bad-input.ts';
import { fileRows, type ReadOptions } from '../read/file-rows.ts';
import type { Observations } from './cell-values.ts';
import { checkRow, observeNumbers } from './check-row.ts';
import { type Mark, Undecided } from './number-marks.ts';

const MAX_WAITING_ROWS = 50_000;
const MAX_WAITING_CHARACTERS = 2 ** 24;

export interface PlacedCall {
  place: string;
  call: CallRecord;
}

/** Spreadsheets part cells with semicolons where the comma is for decimals, and with commas where the point is. */
const THOUSANDS_BY_DELIMITER: Record<string, Mark> = { ',': ',', ';': '.' };

/** Throws `BadInput`. */
export async function* fileCalls(path: string, options: ReadOptions, seen: Observations): AsyncGenerator<PlacedCall[]> {
  let waiting: { mark: Mark; rows: RawRow[]; characters: number } | undefined;
  let calls: PlacedCall[] = [];

  function release(): void {
    if (!waiting) return;
    const { mark, rows } = waiting;
    waiting = undefined;
    if (!seen.marks.roleOf(mark) && THOUSANDS_BY_DELIMITER[rows[0].delimiter ?? ','] === mark) {
      seen.marks.presumeThousands(mark);
    }
    for (const row of rows) calls.push({ place: row.place, call: checkRow(row, seen) });
  }

  function take(row: RawRow): void {
    if (!waiting) {
      const { rounded, zoneless } = seen;
      try {
        calls.push({ place: row.place, call: checkRow(row, seen) });
        return;
      } catch (error) {
        if (!(error instanceof BadInput && error.cause instanceof Undecided)) throw error;
        Object.assign(seen, { rounded, zoneless });
        waiting = { mark: error.cause.mark, rows: [], characters: 0 };
      }
    }
    observeNumbers(row, seen);
    waiting.characters += row.characters ?? charactersIn(row.cells);
    const isFull = waiting.rows.push(row) >= MAX_WAITING_ROWS || waiting.characters > MAX_WAITING_CHARACTERS;
    if (isFull || seen.marks.roleOf(waiting.mark)) release();
  }

  for await (const rows of fileRows(path, options)) {
    for (const row of rows) take(row);
    yield calls;
    calls = [];
  }
  release();
  yield calls;
}
