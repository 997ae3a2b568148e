import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { StoreCounters } from '../../packages/query/src/counters/of-store.ts';
import { openStore, statsNow, treeNow } from '../../packages/query/src/index.ts';
import { HISTOGRAMS_PAGE, PATHS_PAGE, SITES_PAGE } from '../../packages/store/src/format/pages.ts';
import { bodyStart, checksum, RECORD_HEADER_BYTES, ROLLUP_RECORD } from '../../packages/store/src/format/record.ts';
import { StoreReader } from '../../packages/store/src/reading/reader.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { bytesIn, openRun, runLabels, scratchStore, segmentsIn, writeRun } from '../support/known-stores.ts';

const NAME = '01700000000000-0123456789abcdef';
const calls = ['a', 'b', 'c'].map((path, index) => ({ path, durationNs: 1000 + index }));
const countsIn = (dir) => statsNow(openStore(dir), {}, { sort: 'name' }).functions.map((each) => each.calls);
const damageIn = (dir) => statsNow(openStore(dir)).notices.damaged;
const metricsOf = (dir) => new StoreCounters(new StoreReader(dir), 'metrics', 10).read();

function storeOf(runs) {
  const dir = scratchStore();
  for (let run = 0; run < runs; run++) writeRun(dir, calls, runLabels(`${run}`));
  return dir;
}

/** Makes a function of `node:fs` throw what `errorFor` returns for its first argument, if anything. */
function failing(name, errorFor) {
  const real = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...args) => {
    const error = errorFor(...args);
    if (error) throw Object.assign(new Error(error.code), { syscall: name.replace('Sync', ''), ...error });
    return real(...args);
  });
  const restore = () => {
    spy.mockRestore();
    syncBuiltinESMExports();
  };
  syncBuiltinESMExports();
  onTestFinished(restore);
  return restore;
}

function warnings() {
  const said = [];
  failing('writeSync', (fd, text) => fd === 2 && said.push(text) && { code: 'EBADF' });
  return said;
}

describe.each(['1.rows', '0.archive', '0.log'])("a bad file named like a segment's %s", (ending) => {
  test.each([
    ['empty', (path) => fs.writeFileSync(path, '')],
    ['cut inside its preamble', (path) => fs.writeFileSync(path, 'KRONI')],
    ['all zeros', (path) => fs.writeFileSync(path, Buffer.alloc(5000))],
    ['a folder', (path) => fs.mkdirSync(path)],
    ['a broken link', (path) => fs.symlinkSync('nowhere', path)],
    ...(process.platform === 'win32' ? [] : [['a pipe', (path) => execFileSync('mkfifo', [path])]]),
  ])('that is %s stops neither upkeep nor readers', (_, make) => {
    const dir = scratchStore();
    make(join(dir, `${NAME}.${ending}`));
    fs.lutimesSync(join(dir, `${NAME}.${ending}`), Date.now() / 1000 - 600, Date.now() / 1000 - 600);
    writeRun(dir, calls, undefined, { retention: { maxRawBytes: 1 } });
    expect(segmentsIn(dir).filter((name) => !name.startsWith(NAME) && !name.endsWith('archive'))).toEqual([]);
    prune(dir, { rebuild: true });
    expect(countsIn(dir)).toEqual([1, 1, 1]);
    expect(metricsOf(dir).counters.length).toBe(3);
  });
});

test('a log that a backup kept beside the segment that it became is passed over', () => {
  const dir = scratchStore();
  const { writer, add, flush } = openRun(dir);
  add(calls[0]);
  flush();
  const log = join(dir, segmentsIn(dir)[0]);
  const early = fs.readFileSync(log);
  add(calls[0]);
  flush();
  writer.close();
  fs.writeFileSync(log, early);
  expect(countsIn(dir)).toEqual([2]);
  prune(dir, { rebuild: true });
  expect([countsIn(dir), segmentsIn(dir).length]).toEqual([[2], 1]);
});

test('a file that may not be read is named by questions, refused by counters, and left out of upkeep', () => {
  const dir = storeOf(3);
  const [name] = segmentsIn(dir);
  const allow = failing('openSync', (path) => path.endsWith(name) && { code: 'EACCES' });
  expect([countsIn(dir), damageIn(dir)]).toMatchObject([[2, 2, 2], [{ file: name }]]);
  expect(() => metricsOf(dir)).toThrow('EACCES');
  expect(prune(dir, { maxRawBytes: 1 })).toMatchObject({ rowsExpired: 6, untouched: [{ file: name }] });
  allow();
  expect(countsIn(dir)).toEqual([3, 3, 3]);
});

test('a file on a bad part of the disk is set aside with a warning, and the others expire', () => {
  const dir = storeOf(3);
  const [name] = segmentsIn(dir);
  const { ino } = fs.statSync(join(dir, name));
  const said = warnings();
  const mend = failing(
    'readSync',
    (fd, _bytes, _at, length) => length > 12 && fs.fstatSync(fd).ino === ino && { code: 'EIO' },
  );
  writeRun(dir, calls, undefined, { retention: { maxRawBytes: 1 } });
  expect(bytesIn(dir, /rows/)).toBe(fs.statSync(join(dir, name)).size);
  expect([said, damageIn(dir)]).toMatchObject([[expect.stringContaining(name)], [{ file: name }]]);
  mend();
  expect(countsIn(dir)).toEqual([4, 4, 4]);
});

test('a replaced file that cannot be deleted never counts again', () => {
  const dir = storeOf(2);
  const [name] = segmentsIn(dir);
  failing('rmSync', (path) => path.endsWith(name) && { code: 'EBUSY' });
  expect(prune(dir).untouched).toEqual([{ file: name, reason: 'it cannot be deleted (EBUSY)' }]);
  writeRun(dir, calls);
  prune(dir, { maxRawBytes: 1 });
  expect(countsIn(dir)).toEqual([3, 3, 3]);
});

test('a lock that another user left behind is moved out of the way', () => {
  const dir = storeOf(2);
  const holder = join(dir, 'maintenance/abcdefgh00abcdef');
  fs.mkdirSync(holder, { recursive: true });
  fs.utimesSync(holder, 1, 1);
  failing('renameSync', (path) => path === holder && { code: 'EACCES' });
  expect(prune(dir).filesAfter).toBe(1);
});

describe('a file that another process deletes', () => {
  test.skipIf(!constants.errno.ESTALE)('in the middle of a question, over NFS, is replaced by its successor', () => {
    const dir = storeOf(3);
    const errno = -constants.errno.ESTALE;
    let reads = 0;
    failing('readSync', () => ++reads === 2 && prune(dir) && { code: `Unknown system error ${errno}`, errno });
    expect(statsNow(openStore(dir))).toMatchObject({
      functions: calls.map(() => ({ calls: 3 })),
      notices: { damaged: [] },
    });
    expect(segmentsIn(dir).length).toBe(1);
  });

  test('while it is open, on Windows, stays listed and harms nothing', () => {
    const dir = storeOf(2);
    const [name] = segmentsIn(dir);
    prune(dir);
    fs.writeFileSync(join(dir, name), '');
    for (const call of ['openSync', 'statSync', 'lstatSync', 'rmSync']) {
      failing(call, (path) => path.endsWith(name) && { code: 'EPERM' });
    }
    writeRun(dir, calls);
    expect(prune(dir, { maxRawBytes: 1 }).rowsExpired).toBe(9);
    expect([countsIn(dir), damageIn(dir), metricsOf(dir).counters[0].calls]).toEqual([[3, 3, 3], [], 3]);
  });
});

test.each([
  ['sites', SITES_PAGE],
  ['histograms', HISTOGRAMS_PAGE],
  ['paths', PATHS_PAGE],
])('a rollup whose checksum is right but whose %s are malformed is counted once, from its rows', (_, page) => {
  const dir = storeOf(1);
  const figures = () => [statsNow(openStore(dir)).functions, treeNow(openStore(dir)).roots];
  const sound = figures();
  const path = join(dir, segmentsIn(dir)[0]);
  const [node, cursor] = new StoreReader(dir).read(([segment]) => {
    const [root] = segment.catalog.roots.values();
    return [root, segment.rollupPages(root).read(page)];
  });
  const bytes = fs.readFileSync(path);
  const body = bytes.subarray(node.offset + bodyStart(node.length)).subarray(0, node.length);
  body[cursor.end - 1] = 0xff;
  bytes.writeUInt32LE(checksum(body, ROLLUP_RECORD, node), node.offset + RECORD_HEADER_BYTES);
  fs.writeFileSync(path, bytes);
  expect(figures()).toEqual(sound);
  expect(metricsOf(dir).counters.map((counter) => counter.calls)).toEqual([1, 1, 1]);
  expect(prune(dir, { maxRawBytes: 1 })).toMatchObject({ rowsExpired: 3, untouched: [] });
  expect(figures()).toEqual(sound);
});

describe("the metrics' cursor", () => {
  const latest = (dir, file) => join(dir, 'cursors/metrics', fs.readdirSync(join(dir, 'cursors/metrics')).at(-1), file);
  const edit = (path, change) => fs.writeFileSync(path, change(fs.readFileSync(path, 'utf8')));

  test.each([
    ['a changed digit', true, (text) => text.replace('"calls":1', '"calls":9')],
    ['a cut', true, (text) => text.slice(0, 50)],
    ['a changed key, and no checksum', false, (text) => text.replace('"buckets"', '"cuckets"')],
  ])('with %s is reported, and begins again', (_, hasChecksum, change) => {
    const dir = storeOf(1);
    const { id } = metricsOf(dir);
    edit(latest(dir, 'value.json'), change);
    if (!hasChecksum) fs.rmSync(latest(dir, 'value.crc32'));
    const said = warnings();
    const again = metricsOf(dir);
    expect(again.counters.map((counter) => counter.calls)).toEqual([1, 1, 1]);
    expect([again.id === id, said]).toEqual([false, [expect.stringContaining('is damaged')]]);
  });

  test('of a release that wrote no checksum is carried on, and gains one', () => {
    const dir = storeOf(2);
    const before = metricsOf(dir);
    fs.rmSync(latest(dir, 'value.crc32'));
    for (const name of segmentsIn(dir)) fs.rmSync(join(dir, name));
    expect(metricsOf(dir)).toMatchObject({ id: before.id, counters: before.counters });
    expect([fs.readdirSync(join(dir, 'cursors/metrics')), fs.existsSync(latest(dir, 'value.crc32'))]).toEqual([
      ['2'],
      true,
    ]);
  });
});
