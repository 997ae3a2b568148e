/** Makes a whole, consistent call of a file's row. Only the name, the start and the duration are needed. */
import { CALL_ID_LIMIT } from '@kronicler/store/rows';
import type { CallRecord } from '../../call-record.ts';
import { BadInput, quote, type RawRow } from '../bad-input.ts';
import { type ColumnName, columnOf, refuseAggregates } from '../columns.ts';
import {
  type Observations,
  readEpochNs,
  readMoment,
  readSwitch,
  readText,
  readWhole,
  shortText,
} from './cell-values.ts';
import { readDetails } from './details.ts';

const MAX_SMALL = 2 ** 31 - 1;
export const MAX_TEXT = 4096;
const TIMES = ['durationNs', 'selfNs', 'busyNs', 'startNs'] as const;

/** Where each column is, for the titles last seen. They seldom change within a file. */
let layout = { titles: [] as readonly string[], indexes: new Map<ColumnName | undefined, number>() };

function indexesFor(titles: readonly string[]): Map<ColumnName | undefined, number> {
  const isSame =
    titles === layout.titles ||
    (titles.length === layout.titles.length && titles.every((title, at) => title === layout.titles[at]));
  if (!isSame) layout = { titles, indexes: new Map(titles.map((title, at) => [columnOf(title), at])) };
  return layout.indexes;
}

/** Learns what the row's times show about the marks in numbers. */
export function observeNumbers({ place, titles, cells }: RawRow, { marks }: Observations): void {
  const indexes = indexesFor(titles);
  for (const column of TIMES) {
    const cell = cells[indexes.get(column) ?? -1];
    try {
      if (typeof cell === 'string') marks.observe(shortText(cell));
    } catch (error) {
      throw new BadInput(place, `${column} ${quote(cell)} ${(error as Error).message}`);
    }
  }
}

export function checkRow({ place, titles, cells }: RawRow, seen: Observations): CallRecord {
  const indexes = indexesFor(titles);
  const given = (column: ColumnName): unknown => {
    const at = indexes.get(column);
    return at === undefined || cells[at] === '' ? undefined : (cells[at] ?? undefined);
  };
  function read<T>(column: ColumnName, reader: (value: unknown, seen: Observations) => T, otherwise?: T): T {
    const value = given(column);
    if (value === undefined) {
      if (otherwise !== undefined) return otherwise;
      refuseAggregates(titles);
      throw new BadInput(place, `${column} is missing. A row needs name, start (or startNs) and durationNs.`);
    }
    try {
      return reader(value, seen);
    } catch (error) {
      throw error instanceof RangeError
        ? new BadInput(place, `${column === 'line' ? 'the source line' : column} ${quote(value)} ${error.message}`, {
            cause: error,
          })
        : error;
    }
  }
  const whole = (column: ColumnName, most: number, otherwise?: number): number =>
    read(column, (value) => readWhole(value, most, seen, !column.endsWith('Ns')), otherwise);
  const text = (column: ColumnName, otherwise?: string): string => {
    const value = read(column, readText, otherwise);
    if (value.length > MAX_TEXT) throw new BadInput(place, `${column} is longer than ${MAX_TEXT} characters.`);
    return value;
  };

  const name = text('name');
  const durationNs = whole('durationNs', Number.MAX_SAFE_INTEGER);
  const part = (column: ColumnName): number => {
    const ns = whole(column, Number.MAX_SAFE_INTEGER, durationNs);
    // Rounding by a spreadsheet can put a part just above the whole.
    if (ns > durationNs * (seen.rounded > 0 ? 1.01 : 1)) {
      throw new BadInput(place, `${column} ${ns} is more than durationNs ${durationNs}.`);
    }
    return Math.min(ns, durationNs);
  };
  const weight = whole('weight', MAX_SMALL, 1);
  if (weight === 0) throw new BadInput(place, 'weight is 0, but a row stands for at least one call.');
  return {
    name,
    file: text('file', ''),
    line: whole('line', MAX_SMALL, 0),
    startNs: readStart(given, read),
    durationNs,
    selfNs: part('selfNs'),
    busyNs: part('busyNs'),
    error: read('error', readSwitch, false),
    weight,
    returnedPromise: read('returnedPromise', readSwitch, false),
    unfinished: read('unfinished', readSwitch, false),
    marked: read('marked', readSwitch, true),
    recursive: read('recursive', readSwitch, false),
    callers: read('callers', readText, ''),
    details: given('details') === undefined ? undefined : read('details', readDetails),
    id: whole('id', CALL_ID_LIMIT - 1, 0),
    parentId: whole('parentId', CALL_ID_LIMIT - 1, 0),
    service: text('service', ''),
    release: text('release', ''),
    host: text('host', ''),
    run: text('run', ''),
    pid: whole('pid', MAX_SMALL, 0),
    thread: whole('thread', MAX_SMALL, 0),
  };
}

/** `startNs` is the more exact, unless a spreadsheet has rounded it and left `start` alone. */
function readStart(
  given: (column: ColumnName) => unknown,
  read: (column: ColumnName, reader: (value: unknown, seen: Observations) => bigint) => bigint,
): bigint {
  if (given('startNs') === undefined) return read('start', readMoment);
  if (given('start') === undefined || typeof given('startNs') === 'bigint') return read('startNs', readEpochNs);
  return /^\d+$/.test(String(given('startNs'))) && !String(given('startNs')).endsWith('0000')
    ? read('startNs', readEpochNs)
    : read('start', readMoment);
}
