import { existsSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { build } from 'rolldown';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { openStore, statsNow } from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { age, MINUTE, readRows, runLabels, scratchStore, segmentsIn, writeRun } from '../support/known-stores.ts';
import { makeFolder, NODE, ROOT, removeFolder, start } from '../support/project.ts';

const built = makeFolder();
const program = join(built, 'store-user.mjs');
beforeAll(() =>
  build({ input: join(ROOT, 'test/store/programs/store-user.ts'), platform: 'node', output: { file: program } }),
);
afterAll(() => removeFolder(built));

const launch = (role, dir, settings) => start(NODE, [program, role, dir, JSON.stringify(settings)]);

/** By writer: how many rows it has, having checked that they are its first ones, each once and in order. */
function rowCounts(source) {
  const counts = {};
  const stream = source.rows({});
  for (const { run, rows } of stream.chunks) {
    for (let row = 0; row < rows.count; row++) {
      counts[run.id] ??= 0;
      if (rows.durationNs[row] !== counts[run.id]++)
        throw new Error(`${run.id} has row ${rows.durationNs[row]} at ${counts[run.id] - 1}`);
    }
  }
  expect(stream.notices.damaged).toEqual([]);
  return counts;
}

/** The same from rollups: only the first rows, each once, have this count, total and greatest duration. */
function callCounts(source) {
  const { functions, notices } = statsNow(source);
  expect(notices.damaged).toEqual([]);
  for (const { calls, totalNs, maxNs } of functions)
    expect([totalNs, maxNs]).toEqual([(calls * (calls - 1)) / 2, calls - 1]);
  return Object.fromEntries(functions.map(({ name, calls }) => [name, calls]));
}

test('after kill -9, every flushed row is there', async () => {
  const dir = scratchStore();
  const flushed = {};
  for (const [index, flushes] of [1, 7, 20, 45].entries()) {
    const name = `writer-${index}`;
    const { child, done, printed } = launch('write', dir, {
      name,
      flushes: 1e6,
      rowsPerFlush: 1000,
      closeEvery: 1 + index,
    });
    await printed(`${flushes * 1000}\n`);
    child.kill('SIGKILL');
    flushed[name] = Number((await done).stdout.trim().split('\n').at(-1));
  }
  const counts = rowCounts(openStore(dir));
  for (const name of Object.keys(flushed)) expect([flushed[name], flushed[name] + 1000]).toContain(counts[name]);
  age(dir, 10 * MINUTE);
  expect(prune(dir).filesAfter).toBe(1);
  expect(callCounts(openStore(dir))).toEqual(counts);
});

test.each([
  ['compaction', {}],
  ['expiry', { maxRawBytes: 1 }],
])('a crash at any step of %s loses and duplicates nothing', async (_, options) => {
  const [dir, copies] = [scratchStore(), scratchStore()];
  for (const name of ['a', 'b', 'c'])
    writeRun(
      dir,
      [0, 1, 2].map((durationNs) => ({ path: name, durationNs })),
      runLabels(name),
    );
  expect(await launch('pruneInSlowMotion', dir, { options, copies }).done).toMatchObject({ code: 0, stderr: '' });
  const states = readdirSync(copies).map((name) => join(copies, name));
  expect(states.map((state) => segmentsIn(state).length)).toEqual(expect.arrayContaining([1, 2, 3, 4]));
  for (const state of states) {
    expect(callCounts(openStore(state))).toEqual({ a: 3, b: 3, c: 3 });
    const lock = join(state, 'maintenance');
    for (const token of existsSync(lock) ? readdirSync(lock) : []) utimesSync(join(lock, token), 1, 1);
    writeRun(state, [{ path: 'd', durationNs: 0 }], runLabels('d'));
    expect(prune(state, options).filesAfter).toBe(1);
    expect(callCounts(openStore(state))).toEqual({ a: 3, b: 3, c: 3, d: 1 });
  }
});

test.each([
  ['compaction', undefined],
  ['expiry', { maxRawBytes: 30_000 }],
])('readers beside writers and %s see each row exactly once', async (_, retention) => {
  const dir = scratchStore();
  const stop = join(scratchStore(), 'stop');
  const settings = { flushes: 120, rowsPerFlush: 50, closeEvery: 2, retention };
  const writers = Promise.all(['a', 'b'].map((name) => launch('write', dir, { name, ...settings }).done));
  const pruner = launch('pruneUntilStopped', dir, { stop });
  let writing = true;
  writers.finally(() => {
    writing = false;
    writeFileSync(stop, '');
  });
  const source = openStore(dir);
  for (let last = {}; writing; await setImmediate()) {
    for (const counts of retention ? [callCounts(source)] : [callCounts(source), rowCounts(source)]) {
      for (const name of Object.keys(last)) expect(counts[name]).toBeGreaterThanOrEqual(last[name]);
      last = counts;
    }
  }
  for (const ended of [...(await writers), await pruner.done]) expect(ended).toMatchObject({ code: 0, stderr: '' });
  expect(callCounts(source)).toEqual({ a: 6000, b: 6000 });
});

test('writers with one process id, host and millisecond, as containers can have, do not collide', async () => {
  const dir = scratchStore();
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  const runs = [];
  try {
    for (const name of ['a', 'b', 'c']) {
      // Each has its own copy of the modules, and so of their counters.
      vi.resetModules();
      const { openRun } = await import('../support/known-stores.ts');
      runs.push([name, openRun(dir, runLabels('same'))]);
    }
    for (const durationNs of [0, 1]) {
      for (const [path, { add, flush }] of runs) {
        add({ path, durationNs });
        flush();
      }
    }
    expect(new Set(segmentsIn(dir).map((name) => name.slice(0, 14))).size).toBe(1);
  } finally {
    for (const [, { writer }] of runs) writer.close();
    clock.mockRestore();
  }
  prune(dir);
  expect(callCounts(openStore(dir))).toEqual({ a: 2, b: 2, c: 2 });
});

test('a stream of rows outlives the files that it reads', () => {
  const dir = scratchStore();
  for (const name of ['a', 'b', 'c']) writeRun(dir, [{ path: name, durationNs: 0 }], runLabels(name));
  const seen = [];
  for (const { run } of openStore(dir).rows({}).chunks) {
    prune(dir, { maxRawBytes: 1 });
    seen.push(run.id);
  }
  expect([seen, readRows(dir).rows]).toEqual([['a', 'b', 'c'], []]);
});

test.skipIf(process.platform === 'win32')(
  'when the disk refuses in mid-record, rows and drops still add up',
  async () => {
    const dir = scratchStore();
    const settings = JSON.stringify({ name: 'a', flushes: 60, rowsPerFlush: 500, closeEvery: 1000 });
    // A limit on the size of files makes writes fall short and then fail, as a full disk does.
    const { stderr, code } = await start('sh', [
      '-c',
      'ulimit -f 24; exec "$@"',
      'sh',
      NODE,
      program,
      'write',
      dir,
      settings,
    ]).done;
    const failures = stderr.split('EFBIG').length - 1;
    const { functions, dropped, notices } = statsNow(openStore(dir));
    expect([code, notices.damaged]).toEqual([0, []]);
    expect(failures).toBeGreaterThan(2);
    expect(functions[0].calls).toBe((60 - failures) * 500);
    expect([failures, failures - 1]).toContain(dropped / 500);
  },
);
