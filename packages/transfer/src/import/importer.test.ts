import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { functionDetail, openStore, runs, totals } from '@kronicler/query';
import { chartRange } from '@kronicler/query/charts';
import { usualRuns } from '@kronicler/query/statistics';
import { bytesOf, prune, retentionOf, surveyFolder } from '@kronicler/store/writing';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { makeFolder, removeFolder } from '../../../../test/support/project.ts';
import { EPOCH_NS, writeStore } from '../../../../test/support/stores.ts';
import { importFiles } from './importer.ts';

const folder = makeFolder();
afterAll(() => removeFolder(folder));
let [dir, stores] = ['', 0];
beforeEach(() => {
  dir = join(folder, `store${++stores}`);
});

const SECOND = 1_000_000_000n;
const ROUND_NS = (EPOCH_NS / SECOND) * SECOND;
const yearNs = (year) => BigInt(Date.UTC(year, 5)) * 1_000_000n;
const call = (startNs, durationNs = 5, more = {}) => ({ name: 'f', startNs: String(startNs), durationNs, ...more });
/** A call a second. */
const seconds = (from, to, more = {}) =>
  Array.from({ length: to - from }, (_, k) => call(EPOCH_NS + BigInt(from + k) * SECOND, 1000 + from + k, more));
const count = async () => (await totals(openStore(dir), {})).functions.reduce((sum, { calls }) => sum + calls, 0);

async function take(files, settings = {}) {
  const paths = files.map((_, at) => join(folder, `${at}.ndjson`));
  for (const [at, rows] of files.entries()) writeFileSync(paths[at], rows.map((row) => JSON.stringify(row)).join('\n'));
  return importFiles(paths, { dir, retention: retentionOf(), force: false, skipKnown: false, ...settings });
}

describe('calls that are there already', () => {
  test('are found in the middle of a file, and skipped or counted twice only on request', async () => {
    await take([seconds(100, 200)]);
    await expect(take([seconds(0, 300)])).rejects.toThrow('there already (100 calls)');
    expect(await count()).toBe(100);
    expect(await take([seconds(0, 300)], { skipKnown: true })).toMatchObject({ skipped: 100, summary: { rows: 200 } });
    expect(await count()).toBe(300);
    await take([seconds(0, 10)], { force: true });
    expect(await count()).toBe(310);
  });

  test('are found among the files of one import', async () => {
    const files = [seconds(10, 20), seconds(0, 30), seconds(15, 40)];
    await expect(take(files)).rejects.toThrow(/1\.ndjson: .*\(10 calls\)/);
    expect((await take(files, { skipKnown: true })).skipped).toBe(25);
    expect(await count()).toBe(40);
  });

  test('pair off one to one', async () => {
    await take([new Array(2).fill(call(ROUND_NS))]);
    await take([new Array(5).fill(call(ROUND_NS))], { skipKnown: true });
    expect(await count()).toBe(5);
  });

  test('are found once their rows have expired, unlike those of another time, function or run', async () => {
    const calls = Array.from({ length: 100 }, (_, k) => ({ name: 'f', atNs: (100 + k) * 1e9, durationNs: 1100 + k }));
    writeStore(dir, [{ id: 'live', calls }]);
    prune(dir, { maxRawBytes: 0 });
    for (const more of [{}, { run: 'live' }]) {
      await expect(take([seconds(0, 300, more)])).rejects.toThrow('100 calls may be there already');
    }
    await take([seconds(200, 210), seconds(100, 110, { name: 'g' }), seconds(100, 110, { run: 'other' })]);
    expect(await count()).toBe(130);
  });

  test('are not those of another host, and coarse times that meet by chance only warn', async () => {
    await take([seconds(0, 10, { host: 'a' }), seconds(0, 10, { host: 'b' })]);
    const coarse = (durationOf) =>
      Array.from({ length: 20 }, (_, k) => call(ROUND_NS + BigInt(k) * SECOND, durationOf(k)));
    const { warnings } = await take([coarse(() => 7), coarse((k) => k)]);
    expect(warnings).toEqual([expect.stringContaining('may be chance')]);
    expect(await count()).toBe(60);
  });
});

test('an import that would push out the rows that are there is refused, or announced', async () => {
  const { warnings } = await take([seconds(0, 10)], { retention: retentionOf({ maxRawBytes: 100 }) });
  expect(warnings).toEqual([expect.stringContaining('the first of the imported rows')]);
  const retention = retentionOf({ maxRawBytes: bytesOf(surveyFolder(dir, Date.now())) + 100 });
  await expect(take([seconds(10, 500)], { retention })).rejects.toThrow('100% of the rows that it had before');
  expect(await count()).toBe(10);
  expect((await take([seconds(10, 500)], { retention, force: true })).warnings[0]).toContain('will expire');
});

describe('implausible times', () => {
  const strays = [call(yearNs(2200)), call(5n), call(yearNs(2006))];

  test('are named, and neither reorder runs nor stretch a range', async () => {
    const files = [
      [...strays, ...seconds(0, 300, { run: 'a' })].map((row) => ({ ...row, run: 'a' })),
      seconds(300, 400, { run: 'b' }),
    ];
    expect((await take(files)).warnings).toEqual([
      expect.stringMatching(/before 1990.*1970-01-01 in .*line 2/),
      expect.stringMatching(/a year before.*2006-06-01 in .*line 3/),
      expect.stringMatching(/in the future.*2200-06-01 in .*line 1/),
    ]);
    const source = openStore(dir);
    expect((await runs(source, { run: 'last' })).runs).toMatchObject([{ id: 'b' }]);
    const usual = await usualRuns(source, {});
    expect(usual.strayCalls).toBe(3);
    expect(chartRange(usual.runs, {}, {})).toMatchObject({
      sinceNs: ROUND_NS,
      untilNs: ROUND_NS + 399n * SECOND + 1_000_000n,
    });
    expect((await functionDetail(source, { name: 'f', file: '' })).bucketNs).toBe(10e9);
    prune(dir, { maxRawBytes: 0 });
    expect(await count()).toBe(403);
    const expired = await usualRuns(source, {});
    expect(expired.strayCalls).toBe(3);
    expect(expired.notices.rowsExpiredBeforeNs).toBe(ROUND_NS + 399n * SECOND + 1_000_000n);
  });

  test('are shown to one who asks for them, or who has no others', async () => {
    await take([[call(5n), call(SECOND)]]);
    expect((await usualRuns(openStore(dir), {})).runs).toMatchObject([{ firstNs: 0n }]);
    await take([seconds(0, 5)]);
    expect((await usualRuns(openStore(dir), { untilNs: yearNs(1971) })).runs).toMatchObject([{ firstNs: 0n }]);
  });
});
