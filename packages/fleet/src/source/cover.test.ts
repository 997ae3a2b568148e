import { expect, test } from 'vitest';
import { cover } from './cover.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Of a server whose streams all have their rows, unless `answers` says otherwise. */
function selectionOf(fromMs, toMs, answers = []) {
  const queries = [];
  const select = async (sql) => answers[queries.push(sql) - 1] ?? [];
  const span = [fromMs, toMs];
  const connection = { table: (name) => name, select };
  return { queries, connection, inner: span, outer: span, moved: [], times: '1', rows: 'ROWS', testsRows: false };
}

/** Whether a condition holds of a record with these columns. */
function holds(sql, columns) {
  const code = sql
    .replace(/NOT stream IN \((\d+)\)/g, 'stream != $1')
    .replace(/stream IN \((\d+)\)/g, 'stream = $1')
    .replaceAll(' AND ', ' && ')
    .replaceAll(' OR ', ' || ')
    .replaceAll(' = ', ' == ');
  const intDiv = (a, b) => Math.trunc(a / b);
  return Boolean(new Function('intDiv', ...Object.keys(columns), `return ${code}`)(intDiv, ...Object.values(columns)));
}

/** The kinds of record through which a call at `ms` is counted. */
function countedBy({ rollups = '0', rows = '0' }, ms, stream = 1) {
  const kinds = ['minute', 'hour', 'day'].filter((_, level) => {
    const widthMs = [MINUTE, HOUR, DAY][level];
    return holds(rollups, { stream, level, start_ms: Math.floor(ms / widthMs) * widthMs, first_ms: ms, last_ms: ms });
  });
  if (holds(rows, { stream, minute: Math.floor(ms / MINUTE), start_ns: ms * 1e6 })) kinds.push('row');
  return kinds.join();
}

test('each call in a range is counted once, by the widest rollup that fits, and none outside it', async () => {
  const [fromMs, toMs] = [-HOUR - MINUTE - 5, DAY + HOUR + MINUTE + 5];
  const found = await cover(selectionOf(fromMs, toMs), undefined);
  const edges = [fromMs, -HOUR - MINUTE, -HOUR, 0, DAY, DAY + HOUR, DAY + HOUR + MINUTE, toMs];
  const kinds = ['', 'row', 'minute', 'hour', 'day', 'hour', 'minute', 'row', ''];
  expect(edges.map((ms) => countedBy(found, ms - 1))).toEqual(kinds.slice(0, -1));
  expect(edges.map((ms) => countedBy(found, ms))).toEqual(kinds.slice(1));
  expect(found.rounded).toBe(false);
});

test('whole days need no rows, and no question to the server', async () => {
  const selection = selectionOf(0, 2 * DAY);
  expect((await cover(selection, undefined)).rows).toBeUndefined();
  expect(selection.queries).toEqual([]);
});

test.each([
  [DAY, 0, 'day'],
  [DAY, HOUR, 'hour'],
  [90 * MINUTE, 0, 'minute'],
  [1000, 0, 'row'],
])('buckets of %i ms from %i are filled by the %s', async (bucketMs, originMs, kind) => {
  expect(countedBy(await cover(selectionOf(0, DAY), { bucketMs, originMs }), 5 * HOUR)).toBe(kind);
});

test('a test on rows uses no rollup and no tally', async () => {
  const selection = { ...selectionOf(0, DAY), testsRows: true };
  expect(await cover(selection, undefined)).toEqual({ rows: 'ROWS', rounded: false });
});

test('a stream whose minutes have expired is rounded to its hours, and the others are not', async () => {
  const sizes = { stream: 7n, whole0: 0n, whole1: 9n, parts1: 0n, whole2: 9n, parts2: 9n };
  const found = await cover(selectionOf(0, 90 * MINUTE, [[sizes], [{ level: 1 }]]), undefined);
  expect([7, 1].map((stream) => countedBy(found, 70 * MINUTE, stream))).toEqual(['hour', 'minute']);
  expect(countedBy(found, 100 * MINUTE, 7)).toBe('');
  expect(found.rounded).toBe(true);
});
