import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { command } from '../../packages/cli/src/commands/prune.ts';
import { Input } from '../../packages/cli/src/input.ts';
import { StoreCounters } from '../../packages/query/src/counters/of-store.ts';
import { openStore, statsNow } from '../../packages/query/src/index.ts';
import { StoreReader } from '../../packages/store/src/reading/reader.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { age, DAY, EPOCH_NS, runLabels, scratchStore, segmentsIn, writeRun } from '../support/known-stores.ts';

const DAY_MS = DAY / 1e6;
const call = { path: 'f', durationNs: 1 };
const callsIn = (dir) => statsNow(openStore(dir)).functions.reduce((sum, { calls }) => sum + calls, 0);

/** A name that ends in a slash is an empty folder. Everything is 200 days old. */
function plant(dir, names) {
  for (const name of names) {
    fs.mkdirSync(name.endsWith('/') ? join(dir, name) : dirname(join(dir, name)), { recursive: true });
    if (!name.endsWith('/')) fs.writeFileSync(join(dir, name), '{"mine":true}');
  }
  const then = new Date(Date.now() - 200 * DAY_MS);
  for (const name of fs.readdirSync(dir, { recursive: true })) fs.utimesSync(join(dir, name), then, then);
}

function useEveryWay(dir) {
  const counters = new StoreCounters(new StoreReader(dir), 'metrics', 10);
  for (let run = 0; run < 3; run++) {
    writeRun(dir, [call], runLabels(`${run}`), { retention: { maxRawBytes: 1 } });
    expect(counters.read().counters[0].calls).toBe(run + 1);
  }
  expect(segmentsIn(dir).some((name) => name.endsWith('.archive'))).toBe(true);
  expect(prune(dir, { rebuild: true }).filesAfter).toBe(1);
  expect(prune(dir, { beforeNs: EPOCH_NS + 10n ** 9n })).toMatchObject({ callsDeleted: 3, filesAfter: 0 });
}

describe("someone else's files", () => {
  test.each([
    [['maintenance/.env', 'maintenance/databasecleanups/vacuum.sql']],
    [['maintenance/databasecleanups/']],
    [['maintenance/']],
    [['maintenance']],
    [['maintenance/a', '00000000000001-maintenance/.keep']],
    [['20260101120000-databasecleanups.1.log', '01790000000000-0123456789abcdef.1.rows']],
    [['01790000000000-0123456789abcdef.1.rows/a', '01790000000000-0123456789abcdef.batch']],
    [['20260101120000-databasecleanups.staging/', '01790000000000-0123456789abcdef.staging/dump.sql']],
    [['01790000000000-0123456789abcdef.batch/notes.txt', 'notes.txt']],
    [
      [
        'cursors/metrics/2024/report.csv',
        'cursors/metrics/7/value.json',
        'cursors/metrics/draft-one/a',
        'cursors/metrics/1.5',
      ],
    ],
    [['cursors']],
  ])('stay, and stop nothing: %j', (names) => {
    const dir = scratchStore();
    plant(dir, names);
    prune(dir);
    useEveryWay(dir);
    expect(names.filter((name) => !fs.existsSync(join(dir, name)))).toEqual([]);
  });

  test('are not reached through links', () => {
    const [dir, elsewhere] = [scratchStore(), scratchStore()];
    const names = ['.env', 'abcdefgh00abcdef/a', '01790000000000-0123456789abcdef.1.rows'];
    plant(elsewhere, names);
    const links = ['maintenance', '01790000000001-0123456789abcdef.batch', '01790000000002-0123456789abcdef.staging'];
    for (const link of links) fs.symlinkSync(elsewhere, join(dir, link));
    useEveryWay(dir);
    expect(fs.readdirSync(dir)).toEqual(expect.arrayContaining(links));
    expect(names.filter((name) => !fs.existsSync(join(elsewhere, name)))).toEqual([]);
  });

  test('do not count towards the cap', () => {
    const dir = scratchStore();
    writeRun(dir, [call]);
    fs.writeFileSync(join(dir, '20260101120000-databasecleanups.1.log'), 'line\n'.repeat(10_000));
    expect(prune(dir, { maxRawBytes: 10_000 })).toMatchObject({ rowsExpired: 0, untouched: { length: 1 } });
  });

  test('are not hidden from git, while ours are', () => {
    const dir = scratchStore();
    const names = ['20260101120000-add-users.js', 'maintenance/vacuum.sql'];
    plant(dir, names);
    writeRun(dir, [call]);
    const git = (...words) => execFileSync('git', ['-C', dir, ...words], { encoding: 'utf8', stdio: 'pipe' });
    git('init');
    expect(git('ls-files', '--others', '--exclude-standard').trim().split('\n')).toEqual(['.gitignore', ...names]);
  });
});

describe('a clock that jumps', () => {
  test('by a year deletes nothing, and ageing goes on from there', () => {
    const dir = scratchStore();
    writeRun(dir, [call]);
    age(dir, 365 * DAY);
    expect(prune(dir)).toMatchObject({ callsDeleted: 0, sparedFiles: 1 });
    writeRun(dir, [call, call]);
    expect(callsIn(dir)).toBe(3);
    for (const name of segmentsIn(dir)) {
      const then = new Date(fs.statSync(join(dir, name)).mtimeMs - 91 * DAY_MS);
      fs.utimesSync(join(dir, name), then, then);
    }
    expect(prune(dir).callsDeleted).toBe(3);
  });

  test("in one process is not believed against the file system's", () => {
    const dir = scratchStore();
    writeRun(dir, [call]);
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 120 * DAY_MS);
    onTestFinished(() => now.mockRestore());
    expect(prune(dir).callsDeleted).toBe(0);
  });
});

test.each([
  { rollupDays: null },
  { rollupDays: -1 },
  { maxRawBytes: '500' },
  { maxRawBytes: Number.NaN },
  { beforeNs: 2n ** 63n },
])('options in doubt delete nothing: %o', (options) => {
  const dir = scratchStore();
  writeRun(dir, [call]);
  expect(() => prune(dir, options)).toThrow(/must be a number|in the future/);
  expect(callsIn(dir)).toBe(1);
});

describe('kr prune', () => {
  function storeAged(...days) {
    const dir = scratchStore();
    const nowNs = Number(BigInt(Date.now()) * 1_000_000n - EPOCH_NS);
    writeRun(
      dir,
      days.map((ago) => ({ ...call, startNs: nowNs - ago * DAY })),
    );
    return dir;
  }

  async function run(dir, ...words) {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    try {
      await command.run(new Input(['--dir', dir, ...words], command));
      return write.mock.calls.map(([text]) => text).join('');
    } finally {
      write.mockRestore();
    }
  }

  test.each([
    ['--before', '6M', 'Write 6min or 6mo'],
    ['--before', '6m', 'Write 6min or 6mo'],
    ['--before', '2099-01-01', 'in the future'],
    ['--before', '9999999999', 'in the future'],
    ['--before', '25/11/25', 'two digits'],
    ['--keep-days', '6m', 'is not a number of days'],
    ['--max-size', '500', 'is not a size'],
  ])('refuses %s %s', async (flag, value, reason) => {
    const dir = storeAged(1, 200);
    await expect(run(dir, flag, value)).rejects.toThrow(reason);
    expect(callsIn(dir)).toBe(2);
  });

  test('refuses an empty --dir', () => expect(run('', '--dry-run')).rejects.toThrow('--dir is empty'));

  test('after a jump of the clock, takes a date but no span', async () => {
    const dir = storeAged(366, 400);
    age(dir, 365 * DAY);
    await expect(run(dir, '--before', '30d')).rejects.toThrow('the clock may have jumped');
    await run(dir, '--before', new Date(Date.now() - 380 * DAY_MS).toISOString());
    expect(callsIn(dir)).toBe(1);
  });

  test('prints its cut-off, and reads 14 digits as a date', async () => {
    const dir = storeAged(1, 100, 200, 300);
    const day = new Date(Date.now() - 150 * DAY_MS).toISOString().slice(0, 10);
    expect(await run(dir, '--before', `${day.replaceAll('-', '')}120000`)).toContain(`before ${day} 12:00:00`);
    expect(callsIn(dir)).toBe(2);
  });

  test('takes 30m for minutes in a store that is not a day old', async () => {
    const dir = storeAged(0.001, 0.5);
    await run(dir, '--before', '30m');
    expect(callsIn(dir)).toBe(1);
  });

  test('does nothing while the environment has a limit that cannot be read, unless a flag replaces it', async () => {
    const dir = storeAged(1);
    age(dir, 100 * DAY);
    vi.stubEnv('KRONICLER_KEEP_DAYS', 'a while');
    onTestFinished(() => vi.unstubAllEnvs());
    await expect(run(dir)).rejects.toThrow('KRONICLER_KEEP_DAYS is "a while"');
    await run(dir, '--keep-days', '1y');
    expect(callsIn(dir)).toBe(1);
  });
});
