import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { countRows, openStore, runs, series, slowest, statsNow } from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { beginImport } from '../../packages/store/src/writing/import.ts';
import {
  age,
  bytesIn,
  DAY,
  EPOCH_NS,
  HOUR,
  MINUTE,
  openRun,
  readRows,
  runLabels,
  SECOND,
  scratchStore,
  segmentsIn,
  writeRun,
} from '../support/known-stores.ts';
import { seeded } from '../support/random.ts';

const callsIn = (dir, filter) => statsNow(openStore(dir), filter).functions.reduce((sum, { calls }) => sum + calls, 0);
const steady = (count, stepNs) =>
  Array.from({ length: count }, (_, i) => ({ path: 'f', startNs: i * stepNs, durationNs: 100 + i }));

test.each([true, false])(
  'writers alone hold rows to the cap, and lose no call and no slow tree (maintain: %s)',
  async (maintain) => {
    const dir = scratchStore();
    const random = seeded(1);
    const retention = { maxRawBytes: 300_000 };
    const writers = [0, 1, 2].map((index) => openRun(dir, runLabels(`run-${index}`), { retention, maintain }));
    let [id, peakBytes] = [0, 0];
    for (let round = 0; round < 180; round++) {
      const { add, flush, writer } = writers[round % 3];
      for (let request = 0; request < 400; request++, id += 2) {
        const durationNs = id === 1000 ? 1e12 : 1e6 + random.below(1e8);
        add({ path: 'request/query', id: id + 2, parentId: id + 1, startNs: id * 1e6, durationNs: random.below(1e6) });
        add({ path: 'request', id: id + 1, startNs: id * 1e6, durationNs, selfNs: random.below(1e6) });
      }
      flush();
      // The idle flushes that a worker makes between bursts.
      for (let idle = 0; idle < 20; idle++) for (const other of writers) other.flush();
      if (round >= 177) writer.close();
      peakBytes = Math.max(peakBytes, bytesIn(dir, /rows|log/));
    }
    expect(peakBytes).toBeLessThan(retention.maxRawBytes * 1.5);
    expect(bytesIn(dir, /rows|log/)).toBeLessThanOrEqual(retention.maxRawBytes);
    expect(bytesIn(dir, /rows|log/)).toBeGreaterThan(retention.maxRawBytes / 2);
    expect(callsIn(dir)).toBe(id);
    const { calls, notices } = await slowest(openStore(dir), {}, { limit: 1 });
    expect(calls).toMatchObject([{ durationNs: 1e12, children: [{ name: 'query', id: 1002 }] }]);
    expect(notices.rowsExpiredBeforeNs).toBeGreaterThan(calls[0].startNs);
    expect(
      statsNow(openStore(dir), { sinceNs: notices.rowsExpiredBeforeNs }).notices.rowsExpiredBeforeNs,
    ).toBeUndefined();
  },
);

test('rollups grow coarser with age, say so, and then go', async () => {
  const dir = scratchStore();
  writeRun(dir, steady(12_000, 0.6 * SECOND));
  prune(dir, { maxRawBytes: 1 });
  const resolves = async (bucketNs) => !(await series(openStore(dir), {}, { bucketNs })).notices.rounded;
  for (const [ageNs, expected] of [
    [0, [false, true, true, true]],
    [2 * DAY, [false, false, true, true]],
    [15 * DAY, [false, false, false, true]],
  ]) {
    age(dir, ageNs);
    prune(dir);
    expect(await Promise.all([SECOND, MINUTE, HOUR, DAY].map(resolves))).toEqual(expected);
    expect(callsIn(dir)).toBe(12_000);
    expect((await slowest(openStore(dir))).calls[9].durationNs).toBe(12_090);
  }
  expect(prune(dir, { rollupDays: 16 }).callsDeleted).toBe(0);
  expect(prune(dir, { rollupDays: 14 })).toMatchObject({ callsDeleted: 12_000, filesAfter: 0 });
});

test('short runs compact each other, and keep their order and their labels', async () => {
  const dir = scratchStore();
  const count = 300;
  for (let run = 0; run < count; run++) {
    writeRun(
      dir,
      [{ path: 'main', startNs: run * SECOND, durationNs: run }],
      runLabels(`run-${run}`, { release: `${run % 2}` }),
    );
  }
  expect(segmentsIn(dir).length).toBeLessThan(32);
  expect(readRows(dir).rows.map(({ durationNs, run }) => `${durationNs} ${run.id}`)).toEqual(
    Array.from({ length: count }, (_, run) => `${run} run-${run}`),
  );
  expect((await runs(openStore(dir))).runs.length).toBe(count);
  expect([{}, { release: '1' }, { run: 'run-7' }].map((filter) => callsIn(dir, filter))).toEqual([count, count / 2, 1]);
});

test('more files than can be held open are read, and merged', () => {
  const dir = scratchStore();
  writeRun(dir, steady(2, 1));
  const [name] = segmentsIn(dir);
  const bytes = readFileSync(join(dir, name));
  for (let copy = 1; copy < 1000; copy++)
    writeFileSync(join(dir, name.replace(/-.{4}/, `-${String(copy).padStart(4, '0')}`)), bytes);
  expect(callsIn(dir)).toBe(2000);
  expect(prune(dir).filesAfter).toBe(1);
  expect(readRows(dir).rows.length).toBe(2000);
});

test('a log that is open is left alone, and one that was abandoned is finished', () => {
  const dir = scratchStore();
  const { add, flush } = openRun(dir);
  add({ path: 'f', durationNs: 1 });
  flush();
  expect(prune(dir, { maxRawBytes: 1, rollupDays: 0 })).toMatchObject({
    liveFiles: 1,
    rowsExpired: 0,
    callsDeleted: 0,
  });
  age(dir, 4 * MINUTE);
  prune(dir);
  expect(segmentsIn(dir)).toEqual([expect.stringMatching(/rows$/)]);
  add({ path: 'f', durationNs: 2 });
  flush();
  expect(readRows(dir).rows.map(({ durationNs }) => durationNs)).toEqual([1, 2]);
});

test('pruning before a time deletes just those calls, and a dry run nothing', () => {
  const dir = scratchStore();
  writeRun(dir, steady(10, SECOND));
  writeRun(dir, steady(100, SECOND));
  const beforeNs = EPOCH_NS + BigInt(40 * SECOND);
  const names = segmentsIn(dir);
  expect(prune(dir, { beforeNs, dryRun: true })).toMatchObject({ callsDeleted: 10, filesAfter: 1 });
  expect(prune(dir, { maxRawBytes: 1, dryRun: true })).toMatchObject({ rowsExpired: 110 });
  expect(segmentsIn(dir)).toEqual(names);
  expect(prune(dir, { beforeNs })).toMatchObject({ callsDeleted: 50, rowsExpired: 0 });
  expect(readRows(dir).rows[0].startNs).toBe(beforeNs);
  expect(callsIn(dir)).toBe(60);
});

describe('a writer', () => {
  test('touches nothing until it has something to write, and then has git ignore the folder', () => {
    const dir = join(scratchStore(), 'a/b');
    const { writer, site, add, flush } = openRun(dir, undefined, { maintain: true });
    site('unused');
    flush();
    writer.close();
    expect(() => readdirSync(dir)).toThrow(/ENOENT/);
    add({ path: 'f', durationNs: 1 });
    flush();
    expect(readFileSync(join(dir, '.gitignore'), 'utf8')).toBe('*\n');
  });

  test("does not have git ignore someone's own files", () => {
    const dir = scratchStore();
    writeFileSync(join(dir, 'app.js'), '');
    writeRun(dir, steady(1, 1));
    expect(readFileSync(join(dir, '.gitignore'), 'utf8')).not.toMatch(/^\*$/m);
  });

  test('recovers from a deleted folder, and counts as drops what it could not write', () => {
    const dir = join(scratchStore(), 'store');
    const { writer, site, add, flush } = openRun(dir);
    const write = () => {
      add({ path: 'a/b', durationNs: 1 });
      writer.addUntimed(site('b'), 10, 0);
      flush();
    };
    write();
    rmSync(dir, { recursive: true });
    writeFileSync(dir, 'in the way');
    expect(write).toThrow();
    expect(write).toThrow();
    rmSync(dir);
    write();
    expect(statsNow(openStore(dir))).toMatchObject({
      dropped: 2,
      functions: [{ name: 'b', calls: 31, timedCalls: 1 }],
    });
  });

  test('stores figures that are out of range as the nearest that are not', () => {
    const dir = scratchStore();
    writeRun(dir, [
      { path: 'f', durationNs: -1, startNs: Number.NaN, weight: 0 },
      { path: 'f', durationNs: 2.5, selfNs: 9, busyNs: -1, startNs: -1 },
    ]);
    expect(readRows(dir).rows).toMatchObject([
      { durationNs: 0, startNs: EPOCH_NS, weight: 1 },
      { durationNs: 2, selfNs: 2, busyNs: 0, startNs: EPOCH_NS - 1n },
    ]);
  });

  test('cuts details to their limits, and splits a block that they would make too large', () => {
    const dir = scratchStore();
    const details = { args: Array(40).fill('x'.repeat(5000)) };
    writeRun(dir, Array(50).fill({ path: 'f', durationNs: 1, details }));
    const { rows } = readRows(dir);
    expect(rows.map((row) => [row.details.args.length, row.details.args[31].length])).toEqual(
      Array(50).fill([32, 4096]),
    );
  });
});

describe('an import', () => {
  function begin(dir, count) {
    const batch = beginImport(dir);
    const random = seeded(2);
    const targets = ['a', 'b'].map((id) => {
      const run = batch.addRun(runLabels(id));
      return { run, path: run.addPath(0, run.addSite({ file: '', name: id, line: 0, marked: true }), 0), starts: [] };
    });
    for (let row = 0; row < count; row++) {
      const { run, path, starts } = targets[row % 7 === 0 ? 1 : 0];
      const startNs =
        row < 200 ? BigInt(random.below(2 ** 31)) * 999_999_937n - 10n ** 17n : EPOCH_NS + BigInt(row * 1e9);
      run.addRow({ path, startNs, durationNs: row, weight: row === 3 ? 5 : 1 });
      starts.push(startNs);
    }
    return { batch, targets };
  }

  test('appears whole, in order, to the nanosecond, and is not deleted for its age', async () => {
    const dir = scratchStore();
    const { batch, targets } = begin(dir, 350_000);
    expect(await countRows(openStore(dir))).toBe(0);
    expect(batch.commit()).toEqual({ rows: 350_000 });
    batch.abort();
    prune(dir);
    expect(callsIn(dir)).toBe(350_004);
    const [at, untilNs] = [targets[0].starts[2], EPOCH_NS + 333_333n * 10n ** 9n];
    expect(callsIn(dir, { sinceNs: at - 10n ** 6n, untilNs: at + 1n })).toBe(5);
    expect(callsIn(dir, { sinceNs: EPOCH_NS + 10n ** 12n, untilNs })).toBe(332_333);
    expect(readRows(dir, { run: 'a' }, { limit: 500 }).rows.map(({ startNs }) => startNs)).toEqual(
      targets[0].starts.slice(0, 500),
    );
  });

  test('leaves nothing when it is given up', () => {
    const dir = scratchStore();
    begin(dir, 300).batch.abort();
    expect(readdirSync(dir)).toEqual(['.gitignore']);
  });

  test('that was committed, but not yet moved up, is read and then tidied', () => {
    const dir = scratchStore();
    const batch = join(dir, '01790000000000-0123456789abcdef.batch');
    mkdirSync(batch);
    writeRun(batch, steady(3, 1));
    rmSync(join(batch, '.gitignore'));
    expect(callsIn(dir)).toBe(3);
    prune(dir);
    expect([readdirSync(dir), callsIn(dir)]).toEqual([[expect.stringMatching(/rows$/)], 3]);
  });
});
