/** Shipping to Debian's ClickHouse on this machine: speed and memory, 50 hosts at once, and what a steady host costs. */
import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openFleet } from '@kronicler/fleet';
import { parseAddress } from '@kronicler/fleet/clickhouse/address';
import { Shipper } from '@kronicler/fleet/ship/shipper';
import { stats, statsByHost } from '@kronicler/query';
import { createWriter } from '@kronicler/store/writing';
import { clusterUrl, startServers } from '../support/clickhouse.ts';
import { KR, makeFolder, node, removeFolder } from '../support/project.ts';
import { seeded } from '../support/random.ts';
import { lacks } from '../support/system-programs.ts';
import { figure, median, target } from './report.ts';

const EPOCH_NS = 1_790_002_800_000_000_000n;
const FUNCTIONS = 200;
const CALLS_A_SECOND = 1000;
const PASS_SECONDS = 30;
const PERCENTILES = { p50Ns: 500, p90Ns: 900, p95Ns: 950, p99Ns: 990, p999Ns: 999 };

/** A host whose functions have log-normal durations, from 10 µs to 100 ms at the median. Each host has its own pace. */
function openHost(home, name, seed, onCall = undefined) {
  const dir = join(home, name);
  const run = { id: name, service: 'shop', release: '1', host: name, pid: 1, threadId: 0, startedNs: EPOCH_NS };
  const writer = createWriter({ dir, run, maintain: false });
  const random = seeded(seed);
  const paths = [0];
  for (let fn = 1; fn <= FUNCTIONS; fn++) {
    const site = writer.addSite({ file: `src/module${fn % 40}.ts`, name: `f${fn}`, line: fn, marked: false });
    paths.push(writer.addPath(paths[fn >> 2], site, 0));
  }
  let [calls, second] = [0, 0];
  return {
    dir,
    close: () => writer.close(),
    work(seconds, callsASecond = CALLS_A_SECOND) {
      for (const end = second + seconds; second < end; second++) {
        const { rows } = writer;
        for (let call = 0; call < callsASecond; call++) {
          const [row, fn, failed] = [rows.count++, 1 + random.below(FUNCTIONS), random.below(100) === 0];
          const durationNs = Math.ceil(10 ** (4 + (4 * fn) / FUNCTIONS) * Math.exp(0.7 * random.normal() + seed / 50));
          rows.path[row] = paths[fn];
          rows.startNs[row] = Math.floor((second + (call + random.below(1e4) / 1e4) / callsASecond) * 1e9);
          rows.durationNs[row] = rows.busyNs[row] = durationNs;
          rows.selfNs[row] = Math.floor((durationNs * random.below(1000)) / 1000);
          rows.flags[row] = Number(failed);
          rows.weight[row] = 1;
          rows.id[row] = ++calls;
          rows.parentId[row] = fn < 4 ? 0 : calls + 1 + random.below(8);
          onCall?.(fn, durationNs, failed);
        }
        writer.flush(EPOCH_NS, (second + 1) * 1e9);
      }
    },
  };
}

/** Linux counts it in hundredths of a second. */
function cpuSecondsOf(server) {
  const fields = readFileSync(`/proc/${server.pid()}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function bytesOnDisk(server, database, table, partitions = '%') {
  await server.sql(`OPTIMIZE TABLE ${database}.kr_${table} FINAL`);
  const where = `active AND database = '${database}' AND table = 'kr_${table}' AND partition LIKE '${partitions}'`;
  return Number(await server.sql(`SELECT sum(bytes_on_disk) FROM system.parts WHERE ${where}`));
}

/** The whole of `kr ship`, from its start to its exit, with the rollups and the creation of the tables. */
async function backlog(home, server) {
  const peaks = [];
  for (const millions of [3, 12]) {
    const [host, database, rows] = [openHost(home, `backlog${millions}`, 1), `backlog${millions}`, millions * 1e6];
    host.work(rows / 10_000, 10_000);
    host.close();
    const [startedMs, serverSeconds] = [performance.now(), cpuSecondsOf(server)];
    const args = ['--import', './usage.mjs', KR, 'ship', '--dir', host.dir, '--to', server.url(database)];
    const { code, stderr } = await node(home, args);
    const seconds = (performance.now() - startedMs) / 1000;
    assert.strictEqual(code, 0, stderr);
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr);
    target(`kr ship, ${millions} million rows`, rows / seconds, 'rows/s', { atLeast: 1e6 });
    figure("  the shipper's CPU", ((userCPUTime + systemCPUTime) * 1000) / rows, 'ns/row');
    figure("  the server's CPU", ((cpuSecondsOf(server) - serverSeconds) * 1e9) / rows, 'ns/row');
    peaks.push(maxRSS / 1024);
    figure("  the shipper's peak memory", maxRSS / 1024, 'MB');
    assert.strictEqual(Number(await server.sql(`SELECT count() FROM ${database}.kr_calls`)), rows);
    if (peaks.length === 1) figure('  on disk', (await bytesOnDisk(server, database, 'calls')) / rows, 'bytes/row');
    await server.sql(`DROP DATABASE ${database}`);
    removeFolder(host.dir);
  }
  target('Peak memory with four times the rows', peaks[1] / peaks[0], '×', { atMost: 1.25 });
}

/** Each host has its own store, shipper and connections, and all of them race to create the tables. */
async function fiftyHosts(home, servers) {
  const url = clusterUrl(servers, 'fifty');
  const durations = Array.from({ length: FUNCTIONS + 1 }, () => []);
  const truth = new Map();
  const hosts = Array.from({ length: 50 }, (_, index) =>
    openHost(home, `host${index}`, index, (fn, durationNs, failed) => {
      const sums = truth.get(`host${index} f${fn}`) ?? [0, 0, 0];
      truth.set(`host${index} f${fn}`, [sums[0] + 1, sums[1] + Number(failed), sums[2] + durationNs]);
      durations[fn].push(durationNs);
    }),
  );
  const shippers = hosts.map(({ dir }) => new Shipper(dir, parseAddress(url, {})));
  for (let pass = 0; pass < 3; pass++) {
    for (const host of hosts) host.work(PASS_SECONDS, 300);
    await Promise.all(shippers.map((shipper) => shipper.ship()));
  }
  await Promise.all(shippers.map((shipper) => shipper.close()));
  for (const host of hosts) host.close();

  const source = openFleet(url, {});
  // A least duration makes the answer come from the rows.
  for (const [kind, filter] of Object.entries({ rollups: {}, rows: { minDurationNs: 1 } })) {
    const found = new Map(
      (await statsByHost(source, filter)).hosts.flatMap(({ host, functions }) =>
        functions.map(({ name, calls, errors, totalNs }) => [`${host} ${name}`, [calls, errors, totalNs]]),
      ),
    );
    const keys = [...new Set([...truth.keys(), ...found.keys()])];
    const wrong = keys.filter((key) => String(truth.get(key)) !== String(found.get(key))).length;
    target(`50 hosts at once, 2 shards: ${keys.length} totals from ${kind}`, wrong, 'wrong', { atMost: 0 });
  }
  const startedMs = performance.now();
  const { functions } = await stats(source);
  figure('  the statistics of all hosts', performance.now() - startedMs, 'ms');
  assert.strictEqual(functions.length, FUNCTIONS);
  const errors = functions.flatMap((found) => {
    const sorted = Float64Array.from(durations[Number(found.name.slice(1))]).sort();
    return Object.entries(PERCENTILES).map(([key, permille]) =>
      Math.abs(found[key] / sorted[Math.ceil((sorted.length * permille) / 1000) - 1] - 1),
    );
  });
  target(`  the worst of ${errors.length} percentiles, against exact`, 100 * Math.max(...errors), '%', { atMost: 1 });
  await source.close();
  for (const server of servers) await server.sql('DROP DATABASE fifty');
}

/** A host that has run for half an hour, so that the histograms which each pass sends again have filled out. */
async function steadyHost(home, server, rollupsOnly) {
  const [database, passes, minutes] = [rollupsOnly ? 'rollups' : 'everything', 20, 30];
  const host = openHost(home, database, 1);
  const shipper = new Shipper(host.dir, parseAddress(server.url(database), {}), { rollupsOnly });
  host.work(minutes * 60);
  await shipper.ship();
  const bytesAt = async (level) => {
    const bytes = ['rollups', 'path_rollups'].map((table) => bytesOnDisk(server, database, table, `(${level},%`));
    return (await Promise.all(bytes)).reduce((sum, each) => sum + each) / FUNCTIONS;
  };
  const [ofMinutes, ofHour] = [await bytesAt(0), await bytesAt(1)];
  const events = (name) => server.sql(`SELECT value FROM system.events WHERE event = '${name}'`).then(Number);
  const [inserts, bytes] = [await events('InsertQuery'), await events('InsertedBytes')];
  const [serverSeconds, shipperMs] = [cpuSecondsOf(server), []];
  for (let pass = 0; pass < passes; pass++) {
    host.work(PASS_SECONDS);
    const before = process.cpuUsage();
    await shipper.ship();
    const { user, system } = process.cpuUsage(before);
    shipperMs.push((user + system) / 1000);
  }
  console.log(
    `A pass over 30 s of ${FUNCTIONS} functions at 1,000 calls a second, ${rollupsOnly ? 'rollups only' : 'with rows'}`,
  );
  figure("  the shipper's CPU", median(shipperMs), 'ms');
  figure(
    "  the server's CPU, with its merges meanwhile",
    ((cpuSecondsOf(server) - serverSeconds) * 1000) / passes,
    'ms',
  );
  figure('  inserts', ((await events('InsertQuery')) - inserts) / passes, '');
  figure('  inserted, before compression', ((await events('InsertedBytes')) - bytes) / passes / 1e6, 'MB');
  if (rollupsOnly) figure("  on disk, a function's minute", ofMinutes / minutes, 'bytes');
  if (rollupsOnly) figure("  on disk, a function's hour so far", ofHour, 'bytes');
  await shipper.close();
  host.close();
  await server.sql(`DROP DATABASE ${database}`);
}

export default async () => {
  if (lacks('clickhouse-server')) return;
  const home = makeFolder({
    'usage.mjs': "process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())));",
  });
  const servers = await startServers(2);
  try {
    await backlog(home, servers[0]);
    await fiftyHosts(home, servers);
    for (const rollupsOnly of [false, true]) await steadyHost(home, servers[0], rollupsOnly);
  } finally {
    await Promise.all(servers.map((server) => server.remove()));
    removeFolder(home);
  }
};
