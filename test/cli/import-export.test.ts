import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { installPeers } from '../support/peers.ts';
import { KR, kr, krJson, makeProject, NODE, removeFolder, start, writeFiles } from '../support/project.ts';
import { EPOCH_NS, MS, writeShop, writeStore } from '../support/stores.ts';

const dir = makeProject();
afterAll(() => removeFolder(dir));
writeShop(join(dir, '.kronicler_data'));
/** More than one row group of Parquet, and more than a pipe holds. */
const MANY = 70_000;
writeStore(join(dir, 'many'), [
  { id: 'many', calls: Array.from({ length: MANY }, (_, k) => ({ name: `f${k % 3}`, atNs: k * 1001, durationNs: k })) },
]);

const output = async (...args) => (await kr(dir, args)).stdout;

describe.concurrent('kr export', () => {
  const original = output('export', '--format', 'ndjson');

  test.each(['csv', 'json', 'ndjson', 'parquet'])('to %s and back loses nothing', async (format) => {
    expect((await kr(dir, ['export', `calls.${format}`])).stderr).toContain('wrote 400 rows');
    expect(await krJson(dir, ['import', `calls.${format}`, '--dir', format])).toMatchObject({
      rows: 400,
      functions: 3,
      warnings: [],
    });
    expect(await output('export', '--format', 'ndjson', '--dir', format)).toBe(await original);
    if (format !== 'csv') return;
    for (const reader of ['tree', 'stats'])
      expect(await krJson(dir, [reader, '--dir', format])).toEqual(await krJson(dir, [reader]));
  });

  test('DuckDB reads the Parquet, and we read what DuckDB makes of it', async () => {
    const peers = installPeers('duckdb', { '@duckdb/node-api': '1.5.6-r.1' });
    const { DuckDBInstance } = createRequire(join(peers, 'package.json'))('@duckdb/node-api');
    await kr(dir, ['export', 'many.parquet', '--dir', 'many']);
    await kr(dir, ['export', 'functions.parquet', '--aggregate']);
    const database = await DuckDBInstance.create();
    const connection = await database.connect();
    const ask = async (sql) => (await connection.runAndReadAll(sql.replaceAll('@', `${dir}/`))).getRows();
    const lastNs = EPOCH_NS + BigInt((MANY - 1) * 1001);
    expect(
      await ask(
        "SELECT count(*), count(DISTINCT name), sum(durationNs), max(startNs), epoch_us(max(start)) FROM '@many.parquet'",
      ),
    ).toEqual([[BigInt(MANY), 3n, BigInt((MANY * (MANY - 1)) / 2), lastNs, lastNs / 1000n]]);
    expect(await ask("SELECT calls, maxNs FROM '@functions.parquet' WHERE name = 'Db.query'")).toEqual([
      [100n, 200 * MS],
    ]);
    await ask("COPY (FROM '@many.parquet' LIMIT 9) TO '@theirs.parquet' (COMPRESSION zstd)");
    connection.closeSync();
    database.closeSync();
    expect(await krJson(dir, ['import', 'theirs.parquet', '--dir', 'theirs'])).toMatchObject({
      rows: 9,
      firstNs: String(EPOCH_NS),
    });
  });

  test('a trace has a slice for each call, and an asynchronous one for each that waited', async () => {
    const { traceEvents, otherData } = JSON.parse(await output('export', '--format', 'trace', '--run', 'one'));
    const of = (ph, name) => traceEvents.filter((event) => event.ph === ph && event.name === name);
    expect(otherData.origin).toBe('2026-12-03T14:30:00.000000000Z');
    expect([of('X', 'price').length, of('b', 'Db.query').length, of('e', 'checkout').length]).toEqual([100, 50, 50]);
    expect(of('X', 'price')[1]).toMatchObject({ ts: 2400.007, dur: 300 });
    expect(of('e', 'checkout')[0]).toMatchObject({ ts: 3000.007, id2: of('b', 'checkout')[0].id2 });
  });

  test('folded stacks hold self time, or busy time alone', async () => {
    const [root, query, price] = ['checkout (src/app.ts)', 'Db.query (src/db.ts)', 'price (src/app.ts)'];
    expect(await output('export', '--format', 'folded', '--run', 'one')).toBe(
      `${root} 20000000\n${root};${query} 101225000\n${root};${price} 30000000\n`,
    );
    expect(await output('export', '--format', 'folded', '--run', 'one', '--busy')).toBe(
      `${root} 20000000\n${root};${price} 30000000\n`,
    );
  });

  test('an export of nothing leaves an older file as it is', async () => {
    writeFiles(dir, { 'kept.csv': 'older' });
    const result = await kr(dir, ['export', 'kept.csv', '--dir', 'mistyped']);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('kept.csv was left as it is') });
    expect(readFileSync(join(dir, 'kept.csv'), 'utf8')).toBe('older');
  });

  test('calls in 1970 and 2612 stretch neither a trace nor a report', async () => {
    const calls = [-Number(EPOCH_NS) + 1e9, 0, 1e9, 586 * 365.25 * 86_400e9].map((atNs) => ({
      name: 'f',
      atNs,
      durationNs: 9,
    }));
    writeStore(join(dir, 'strays'), [{ id: 'one', calls }]);
    const { stdout, stderr } = await kr(dir, ['export', '--format', 'trace', '--dir', 'strays']);
    expect(stderr).toContain('left out 2 calls');
    expect(JSON.parse(stdout).traceEvents.flatMap(({ ts }) => ts ?? [])).toEqual([0.007, 1_000_000.007]);
    const page = await output('report', '-', '--dir', 'strays');
    expect(page).toContain('the totals count 2 calls');
    expect(page).not.toMatch(/(1970|2612)-\d\d-/);
  });

  test.each([['export'], ['fetch', 'all']])('a closed pipe ends kr %s quietly', async (...args) => {
    const { child, done, printed } = start(NODE, [KR, ...args, '--dir', 'many'], { cwd: dir });
    await printed('f0');
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });
});

describe.concurrent('kr import', () => {
  const starts = [EPOCH_NS + 2n, EPOCH_NS + 1n];
  writeFiles(dir, {
    'logs.json': `[[0,"foo",${starts[0]},300],[1,"foo",${starts[1]},500]]`,
    'monotonic.json': '[[0,"foo",5000,300],[1,"foo",6000,500]]',
    'bad.csv': 'name,start,durationNs\nf,2026-12-03T14:30:00Z,5\nf,2026-12-03T14:30:00Z,five\n',
  });

  test("keeps the Python Kronicler's starts to the nanosecond, and refuses to count them twice", async () => {
    await krJson(dir, ['import', 'logs.json', '--dir', 'python', '--service', 'py']);
    const again = await kr(dir, ['import', 'logs.json', '--dir', 'python']);
    expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining('is there already') });
    const { calls } = await krJson(dir, ['fetch', 'all', '--dir', 'python']);
    expect(calls).toMatchObject(starts.map((ns) => ({ name: 'foo', service: 'py', startNs: String(ns) })));
  });

  test('warns of a monotonic clock, and moves it on request', async () => {
    expect((await krJson(dir, ['import', 'monotonic.json', '--dir', 'old'])).warnings[0]).toContain('monotonic');
    const { child, done } = start(NODE, [KR, 'import', '-', '--json', '--dir', 'moved', '--start', String(EPOCH_NS)], {
      cwd: dir,
    });
    child.stdin.end(readFileSync(join(dir, 'monotonic.json')));
    expect(JSON.parse((await done).stdout)).toMatchObject({ lastNs: String(EPOCH_NS + 1000n), warnings: [] });
  });

  test('names a bad row, and imports nothing of any file', async () => {
    // More than a block, so that the store has begun to write.
    writeFiles(dir, { 'many.ndjson': '[0,"f",1,2]\n'.repeat(MANY) });
    const { code, stderr } = await kr(dir, ['import', 'many.ndjson', 'bad.csv', '--dir', 'half']);
    expect([code, stderr]).toEqual([
      1,
      'kr: bad.csv, line 3: durationNs "five" is not a number. Nothing was imported.\n',
    ]);
    expect(
      existsSync(join(dir, 'half')) ? readdirSync(join(dir, 'half')).filter((name) => name !== '.gitignore') : [],
    ).toEqual([]);
  });
});
