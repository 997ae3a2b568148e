/**
 * Questions about a month of calls, beside DuckDB on the same rows. BENCH_ROWS is a list of sizes (by default 1e7,1e8);
 * 0 runs only the case of ten thousand short runs.
 * The data, 2 GB, is kept in .peers/month-of-calls between runs. Delete it after changing how stores are written.
 */
import assert from 'node:assert';
import { existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { openStore, statsNow } from '@kronicler/query';
import { createWriter, prune } from '@kronicler/store/writing';
import { installPeers } from '../support/peers.ts';
import { KR, NODE, ROOT, removeFolder, start } from '../support/project.ts';
import { DAY_NS, FIRST_NS, monthSql, nameOf, writeMonth } from './month-of-calls.ts';
import { figure, median, target } from './report.ts';
import { inTurns } from './stage.ts';

const QUANTILES = '[0.5, 0.9, 0.95, 0.99, 0.999]';
const ONE = 500;
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const timed = (work) => async () => {
  const began = performance.now();
  await work();
  return performance.now() - began;
};

/** The whole process, with its output thrown away. */
async function runKr(dir, args, rounds = 3) {
  const runs = [];
  for (let round = 0; round < rounds; round++) {
    const began = performance.now();
    const command = ['-c', 'exec "$@" > /dev/null', 'sh', NODE, '--import', PEAK, KR, ...args, '--dir', dir];
    const { code, stderr } = await start('sh', command, { timeout: 0 }).done;
    assert.strictEqual(code, 0, stderr);
    runs.push({ ms: performance.now() - began, mb: Number(/peak (\d+)/.exec(stderr)[1]) / 1024 });
  }
  return { ms: median(runs.map(({ ms }) => ms)), mb: Math.max(...runs.map(({ mb }) => mb)) };
}

async function load(home, count) {
  const peers = installPeers('duckdb', { '@duckdb/node-api': '1.5.6-r.1' });
  const { DuckDBInstance } = createRequire(join(peers, 'package.json'))('@duckdb/node-api');
  const dir = join(home, `store-${count}`);
  if (!existsSync(dir)) {
    removeFolder(`${dir}.part`);
    writeMonth(`${dir}.part`, count);
    renameSync(`${dir}.part`, dir);
  }
  const instance = await DuckDBInstance.create(join(home, `duck-${count}.db`));
  const connection = await instance.connect();
  const sql = async (text) => (await connection.runAndReadAll(text)).getRowsJS();
  if ((await sql('SHOW TABLES')).length === 0) await sql(`${monthSql(count)}; CHECKPOINT`);
  const bytes = readdirSync(dir).reduce((sum, name) => sum + statSync(join(dir, name)).size, 0);
  figure('Disk, with rollups', bytes / count, 'B a row');
  figure('  DuckDB', statSync(join(home, `duck-${count}.db`)).size / count, 'B a row');
  const close = () => {
    connection.closeSync();
    instance.closeSync();
  };
  return { dir, sql, close };
}

/** Both are open and warm. Each answer of ours is checked against DuckDB's. */
async function besideDuckDb(source, sql) {
  const day = (days) => ({
    sinceNs: FIRST_NS + BigInt(days * DAY_NS),
    untilNs: FIRST_NS + BigInt((days + 1) * DAY_NS),
  });
  const ranges = {
    'the whole month': { sinceNs: FIRST_NS, untilNs: day(30).sinceNs },
    'a UTC day': day(11),
    'a day from 06:00': day(17.25),
    'a day from any instant': day(22.390625),
  };
  for (const [label, range] of Object.entries(ranges)) {
    const where = `WHERE start_ns >= ${range.sinceNs} AND start_ns < ${range.untilNs}`;
    const [[calls, totalNs]] = await sql(`SELECT count(*), sum(duration_ns) FROM calls ${where}`);
    const { functions } = statsNow(source, range);
    const sum = (key) => BigInt(functions.reduce((total, found) => total + found[key], 0));
    assert.deepStrictEqual([sum('calls'), sum('totalNs')], [calls, totalNs]);
    const { ours, theirs } = await inTurns(label === 'the whole month' ? 3 : 9, {
      ours: timed(() => statsNow(source, range)),
      theirs: timed(() => sql(`SELECT fn, approx_quantile(duration_ns, ${QUANTILES}) FROM calls ${where} GROUP BY fn`)),
    });
    const both = `${median(ours).toFixed(1)} ms, DuckDB ${median(theirs).toFixed(0)}`;
    target(`Percentiles, ${label} (${both})`, median(theirs) / median(ours), 'times', { atLeast: 10 });
  }

  const percentiles = (exact) => {
    const [found] = statsNow(source, { names: [nameOf(ONE)] }, { exact }).functions;
    return [found.p50Ns, found.p90Ns, found.p95Ns, found.p99Ns, found.p999Ns];
  };
  const exactSql = `SELECT quantile_disc(duration_ns, ${QUANTILES}) FROM calls WHERE fn = ${ONE}`;
  const truth = (await sql(exactSql))[0][0].map(Number);
  assert.deepStrictEqual(percentiles(true), truth);
  const error = Math.max(...percentiles(false).map((ns, index) => Math.abs(ns / truth[index] - 1)));
  target('Error of percentiles from histograms', error * 100, '%', { atMost: 1 });
  const { ours, theirs } = await inTurns(5, {
    ours: timed(() => percentiles(true)),
    theirs: timed(() => sql(exactSql)),
  });
  const both = `${median(ours).toFixed(0)} ms, DuckDB ${median(theirs).toFixed(0)}`;
  target(`Exact percentiles of one function (${both})`, median(theirs) / median(ours), 'times', { atLeast: 1 });
}

async function wholeProcesses(dir, count) {
  const stats = await runKr(dir, ['stats'], 5);
  target('kr stats, whole process', stats.ms, 'ms', { atMost: 500 });
  const { first, last } = await inTurns(7, {
    first: () => runKr(dir, ['--fetch', '0'], 1),
    last: () => runKr(dir, ['--fetch', String(count - 1)], 1),
  });
  const [firstMs, lastMs] = [first, last].map((runs) => median(runs.map(({ ms }) => ms)));
  const both = `${lastMs.toFixed(0)} ms, ${firstMs.toFixed(0)}`;
  target(`kr --fetch of the last row, over the first (${both})`, lastMs / firstMs, 'times', { atMost: 1.1 });
  const peaks = [stats.mb, last[0].mb];
  const commands = [
    ['stats', nameOf(ONE)],
    ['tree'],
    ['slowest'],
    ['slowest', nameOf(ONE)],
    ['stats', '--exact'],
    ['stats', '--min-duration', '1us'],
    ['compare', '..2026-09-16T00:00Z', '2026-09-16T00:00Z..'],
    ['export', '--format', 'folded'],
    ['export', '--format', 'csv', '--name', nameOf(ONE)],
  ];
  for (const args of commands) {
    const { ms, mb } = await runKr(dir, args, 1);
    figure(`kr ${args.join(' ')} (${mb.toFixed(0)} MB)`, ms, 'ms');
    peaks.push(mb);
  }
  // Long enough for the heap to settle. Writing all of a hundred million rows would take minutes.
  const days = await runKr(dir, ['export', '--format', 'csv', '--until', '2026-09-02T00:00Z'], 1);
  figure(`kr export, a day of all functions (${days.mb.toFixed(0)} MB)`, days.ms, 'ms');
  peaks.push(days.mb);
  target('Peak memory of any of these', Math.max(...peaks), 'MB', { atMost: 256 });
}

async function shortRuns(dir) {
  removeFolder(dir);
  const costs = [];
  for (let index = 0; index < 10_000; index++) {
    const began = performance.now();
    const startedNs = FIRST_NS + BigInt(index * 5e9);
    const writer = createWriter({
      dir,
      run: { id: `run-${index}`, service: 'tool', release: '1', host: 'h', pid: index, threadId: 0, startedNs },
    });
    const { rows } = writer;
    for (let row = 0; row < 20; row++) {
      rows.path[rows.count++] = writer.addPath(
        0,
        writer.addSite({ file: 'tool.js', name: nameOf(row), line: 1, marked: false }),
        0,
      );
      rows.durationNs[row] = rows.selfNs[row] = rows.busyNs[row] = 1000 + ((index * 7919 + row * 104_729) % 100_000);
    }
    writer.flush(startedNs, 0);
    writer.close();
    costs.push(performance.now() - began);
  }
  assert.strictEqual(statsNow(openStore(dir)).functions[0].calls, 10_000);
  figure('Files left by 10,000 short runs', readdirSync(dir).length - 1, '');
  figure(
    `  a run's writing and upkeep (at worst ${Math.max(...costs).toFixed(0)} ms)`,
    costs.reduce((a, b) => a + b) / 10_000,
    'ms',
  );
  target('  kr stats, whole process', (await runKr(dir, ['stats'])).ms, 'ms', { atMost: 500 });
  figure('  kr prune', await timed(() => prune(dir))(), 'ms');
  removeFolder(dir);
}

export default async () => {
  const home = join(ROOT, '.peers/month-of-calls');
  mkdirSync(home, { recursive: true });
  for (const count of (process.env.BENCH_ROWS ?? '1e7,1e8').split(',').map(Number).filter(Boolean)) {
    console.log(`${count.toLocaleString('en-US')} rows of 1,000 functions over 30 days`);
    const { dir, sql, close } = await load(home, count);
    await besideDuckDb(openStore(dir), sql);
    close();
    await wholeProcesses(dir, count);
    console.log();
  }
  if (!process.env.BENCH_ROWS || process.env.BENCH_ROWS === '0') await shortRuns(join(home, 'short-runs'));
};
