import { forEachCell, ROWS, SITES_PAGE, TOTAL_NS } from '@kronicler/store/format';
import { StoreReader } from '@kronicler/store/reading';
import { contentsByStream } from '@kronicler/store/tail';
import { expect, onTestFinished, test } from 'vitest';
import { EPOCH_NS, HOUR, MINUTE, scratchStore, writeRun } from '../../../../test/support/known-stores.ts';
import { Windows } from './windows.ts';

const MIDNIGHT_NS = -Number(EPOCH_NS % 86_400_000_000_000n);
const MIDNIGHT_MS = Number(EPOCH_NS / 1_000_000n) + MIDNIGHT_NS / 1e6;

const CALLS = [
  ['a', 0, 1],
  ['a', MINUTE, 10],
  ['b', MINUTE + 1e9, 100],
  ['a', HOUR, 1000],
].map(([path, atNs, durationNs]) => ({ path, startNs: MIDNIGHT_NS + atNs, durationNs }));

function windowsOf(originRow, freshRow) {
  const dir = scratchStore();
  writeRun(dir, CALLS);
  const snapshot = new StoreReader(dir).snapshot();
  onTestFinished(() => snapshot.close());
  const [contents] = contentsByStream(snapshot.segments).values();
  return new Windows(contents, { row: originRow, tally: 0 }, { row: freshRow, tally: 0 });
}

/** Each window as its level, the minute at which it starts, its rows and their total time. */
function sumsOf(windows) {
  return Array.from(windows.sums(), ({ level, startMs, pages }) => {
    let [rows, totalNs] = [0, 0];
    forEachCell(pages, SITES_PAGE, (_, cell) => {
      rows += cell[ROWS];
      totalNs += cell[TOTAL_NS];
    });
    return `${['minute', 'hour', 'day'][level]} ${(startMs - MIDNIGHT_MS) / 60_000}: ${rows} in ${totalNs}`;
  });
}

test('each window comes after those inside it', () => {
  expect(sumsOf(windowsOf(0, 0))).toEqual([
    'minute 0: 1 in 1',
    'minute 1: 2 in 110',
    'hour 0: 3 in 111',
    'minute 60: 1 in 1000',
    'hour 60: 1 in 1000',
    'day 0: 4 in 1111',
  ]);
});

test('only the windows that have gained calls are added up, each of them whole', () => {
  expect(sumsOf(windowsOf(0, 3))).toEqual(['minute 60: 1 in 1000', 'hour 60: 1 in 1000', 'day 0: 4 in 1111']);
  expect(sumsOf(windowsOf(0, 4))).toEqual([]);
});

test('calls before the origin are in no sum', () => {
  expect(sumsOf(windowsOf(2, 2))).toEqual([
    'minute 1: 1 in 100',
    'hour 0: 1 in 100',
    'minute 60: 1 in 1000',
    'hour 60: 1 in 1000',
    'day 0: 2 in 1100',
  ]);
});

test('only the functions of the new calls have changed', () => {
  const windows = windowsOf(0, 3);
  sumsOf(windows);
  const changed = windows.dictionary.sites.flatMap(({ name }, id) => [[name, windows.hasChanged('sites', id)]]);
  expect(changed).toEqual([
    ['a', true],
    ['b', false],
  ]);
});
