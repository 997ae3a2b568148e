/** Whatever goes wrong, ClickHouse ends with the answers of a twin store that nothing happened to. */
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import * as query from '../../packages/query/src/index.ts';
import { StoreReader } from '../../packages/store/src/reading/reader.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { beginImport } from '../../packages/store/src/writing/import.ts';
import { clusterUrl, startServers, until } from '../support/clickhouse.ts';
import {
  age,
  DAY,
  EPOCH_NS,
  MINUTE,
  openRun,
  runLabels,
  SECOND,
  scratchStore,
  segmentsIn,
} from '../support/known-stores.ts';
import { KR, kr, NODE, start } from '../support/project.ts';
import { lacks } from '../support/system-programs.ts';
import { faultyNetwork } from './faulty-network.ts';
import { askFleet, loosely, ship } from './traffic.ts';
import { expectEverything, expectTotals, noticesAt, twins } from './twins.ts';

function follower(dir, url) {
  const running = start(NODE, [KR, 'ship', '--dir', dir, '--to', url, '--follow', '--interval', '100ms', '--json']);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

describe.skipIf(lacks('clickhouse-server'))('each call counts once', () => {
  let servers = [];
  let server = servers[0];
  beforeAll(async () => {
    servers = await startServers(2);
    [server] = servers;
  });
  afterAll(() => Promise.all(servers.map((each) => each.remove())));

  test('when each insert in turn loses its reply, or arrives long after its retry', async () => {
    const { dir, twin, serve } = twins();
    const network = await faultyNetwork(server);
    const late = [];
    for (const [index, failing] of [
      'streams',
      'paths',
      'calls',
      'tallies',
      'rollups',
      'path_rollups',
      'streams',
    ].entries()) {
      serve();
      network.onInsert = async (table, deliver) => {
        if (table === failing) late.push(deliver);
        return table === failing && Boolean(await deliver());
      };
      await expect(ship(dir, network.url('replies'))).rejects.toThrow(/socket hang up|ECONNRESET/);
      // The retry finds its rows in other blocks, and more of them.
      if (index % 2) prune(dir, {});
    }
    network.onInsert = undefined;
    await ship(dir, network.url('replies'));
    for (const deliver of late) await deliver();
    await expectEverything(server.url('replies'), twin);
    for (const table of ['calls', 'rollups']) await server.sql(`OPTIMIZE TABLE replies.kr_${table} FINAL`);
    await expectTotals(server.url('replies'), twin);
    expect(await ship(dir, network.url('replies'))).toEqual({ rows: 0, calls: 0, lostRows: 0, lostCalls: 0 });
  });

  test('when a connection is cut once, which does not fail the pass', async () => {
    const { dir, twin, serve } = twins();
    const [network, cut] = [await faultyNetwork(server), new Set()];
    network.onInsert = async (table, deliver) => !cut.has(table) && cut.add(table) && Boolean(await deliver());
    serve();
    await ship(dir, network.url('cut'));
    expect([...cut]).toEqual(expect.arrayContaining(['calls', 'rollups']));
    await expectEverything(server.url('cut'), twin);
  });

  test('when a backlog of several inserts fails half-way, and carries on from there', async () => {
    const [dir, network, rows] = [scratchStore(), await faultyNetwork(server), 350_000];
    const run = openRun(dir, runLabels('backlog'), { maintain: false });
    for (let row = 1; row <= rows; row++) {
      // One call began long before the others of its block.
      const startNs = row === 200_000 ? -90 * MINUTE : row * 5e5 - 1e9;
      run.add({ path: row % 3 ? 'outer' : 'outer/inner', startNs, durationNs: 1 + ((row * 7919) % 1e6) });
      if (row % 20_000 === 0 || row === rows) run.flush(row * 5e5);
    }
    run.writer.close();
    let inserts = 0;
    network.onInsert = async (table, deliver) => table === 'calls' && ++inserts >= 2 && Boolean(await deliver());
    await expect(ship(dir, network.url('backlog'))).rejects.toThrow(/socket hang up|ECONNRESET/);
    network.onInsert = undefined;
    const rest = await ship(dir, network.url('backlog'));
    expect([rest.rows > 0 && rest.rows < rows / 2, rest.calls]).toEqual([true, rows]);
    await expectTotals(server.url('backlog'), dir);
    const ofRows = (source) => query.stats(source, {}, { exact: true });
    expect(await askFleet(server.url('backlog'), ofRows)).toEqual(loosely(await ofRows(query.openStore(dir))));
  });

  test('when the shipper is killed', async () => {
    const { dir, twin, serve } = twins();
    const network = await faultyNetwork(server);
    for (const fatal of ['calls', 'rollups']) {
      serve(50, { seal: false });
      const { child, done } = start(NODE, [KR, 'ship', '--dir', dir, '--to', network.url('killed')]);
      network.onInsert = async (table, deliver) => table === fatal && child.kill('SIGKILL') && Boolean(await deliver());
      expect((await done).signal).toBe('SIGKILL');
    }
    network.onInsert = undefined;
    serve();
    expect(await kr(dir, ['ship', '--dir', dir, '--to', network.url('killed')])).toMatchObject({ code: 0, stderr: '' });
    await expectEverything(server.url('killed'), twin);
  });

  test('when shippers race each other, the writer, compaction and deletion', async () => {
    const { dir, twin, serve } = twins();
    const url = server.url('race');
    serve();
    await ship(dir, url);
    for (let round = 1; round <= 4; round++) {
      const passes = [];
      for (let rival = 0; rival < 3; rival++) {
        serve(10, { seal: rival > 0 });
        passes.push(ship(dir, url));
        if (rival === 1) prune(dir, {});
      }
      await Promise.all(passes);
      prune(dir, { beforeNs: EPOCH_NS + BigInt(round * 40 * SECOND) });
    }
    await expectEverything(url, twin);
  });

  test('when a shard crashes under --follow, which backs off and catches up', async () => {
    const first = twins('a', 1);
    const runs = [first, twins('b', 2, first.dir, first.twin), twins('c', 3, first.dir, first.twin)];
    const url = clusterUrl(servers, 'crash');
    for (const run of runs) run.serve();
    const { child, printed, done } = follower(first.dir, url);
    await printed('"rows"');
    await servers[1].stop();
    for (const run of runs) run.serve();
    await printed('"error"');
    await servers[1].start();
    const expected = await first.timedCalls();
    await until(async () => (await askFleet(url, query.countRows).catch(() => 0)) >= expected, 'the rows');
    child.kill('SIGTERM');
    const { code, stderr } = await done;
    expect(code).toBe(0);
    expect(stderr).toMatch(/Trying again in /);
    await expectEverything(url, first.twin);
  });

  test('when the cursors are lost, the folder is copied or emptied, or the server is', async () => {
    const { dir, twin, serve } = twins();
    const url = server.url('amnesia');
    serve();
    await ship(dir, url);
    const copy = scratchStore();
    cpSync(dir, copy, { recursive: true });
    serve();
    await server.sql('DROP DATABASE amnesia');
    await ship(dir, url);
    await ship(copy, url);
    rmSync(dir, { recursive: true });
    serve();
    await ship(dir, url);
    rmSync(join(dir, 'cursors'), { recursive: true });
    serve();
    await ship(dir, (await faultyNetwork(server)).url('amnesia'));
    await ship(copy, url);
    await expectEverything(url, twin);
  });

  test('when a cursor has no checksum, whether it is sound or not', async () => {
    const { dir, twin, serve } = twins();
    const url = server.url('unchecked');
    for (const damage of [(json) => json, (json) => json.replace('"reach"', '"peach"'), () => '{}']) {
      serve();
      await ship(dir, url);
      const files = readdirSync(join(dir, 'cursors'), { recursive: true }).map((name) => join(dir, 'cursors', name));
      for (const file of files) {
        if (file.endsWith('.crc32')) rmSync(file);
        if (file.endsWith('.json')) writeFileSync(file, damage(readFileSync(file, 'utf8')));
      }
    }
    serve();
    await ship(dir, url);
    await expectEverything(url, twin);
  });

  test('when rows expire before they are shipped: the totals stay whole, and the loss is shown', async () => {
    const { dir, twin, serve, timedCalls } = twins();
    const url = server.url('expired');
    serve();
    await ship(dir, url);
    const shipped = await timedCalls();
    serve(200);
    const rows = (await timedCalls()) - shipped;
    prune(dir, { maxRawBytes: 1 });
    serve();
    const { stderr, code } = await kr(dir, ['ship', '--dir', dir, '--to', url]);
    const loss = `Lost: local retention took ${rows} rows before shipping. The fleet's totals still count their calls.`;
    expect({ stderr, code }).toEqual({ stderr: `kr: ${loss}\n`, code: 0 });
    await expectTotals(url, twin);
    expect(await askFleet(url, query.countRows)).toBe((await timedCalls()) - rows);
    expect((await kr(dir, ['stats', '--source', url])).stdout.replace(/\s+/g, ' ')).toContain(loss);
    expect(await noticesAt(url, { sinceNs: EPOCH_NS + BigInt(30 * SECOND) })).toMatchObject({
      lost: { rows, calls: 0 },
      rounded: true,
    });
  });

  test('when rollups were coarsened first: a cut range is rounded, and says so', async () => {
    const { dir, serve } = twins();
    for (let round = 0; round < 5; round++) serve();
    age(dir, 2 * DAY);
    prune(dir, { maxRawBytes: 1 });
    await ship(dir, server.url('coarse'));
    // At 40 and at 100 a minute begins, so the range needs no rows, but still cuts an hour.
    for (const seconds of [40, 50, 80, 100]) {
      const ask = async (source) => {
        const { functions, notices } = await query.stats(source, { sinceNs: EPOCH_NS + BigInt(seconds * SECOND) });
        return [functions, notices.rounded, notices.rowsExpiredBeforeNs];
      };
      const local = await ask(query.openStore(dir));
      expect([local[0].length > 0, local[1]]).toEqual([seconds <= 50, true]);
      expect(await askFleet(server.url('coarse'), ask)).toEqual(loosely(local));
    }
  });

  test('when calls are deleted in an outage, even whole runs: they are counted as lost', async () => {
    const going = twins('going', 1);
    const ended = twins('ended', 2, going.dir);
    const network = await faultyNetwork(server);
    going.serve();
    await ship(going.dir, network.url('deleted'));
    const shipped = await going.timedCalls();
    going.serve();
    ended.serve();
    const lost = (await going.timedCalls()) - shipped + (await ended.timedCalls());
    network.isDown = true;
    await expect(ship(going.dir, network.url('deleted'))).rejects.toThrow();
    prune(going.dir, { beforeNs: EPOCH_NS + BigInt(DAY) });
    going.serve();
    network.isDown = false;
    expect(await ship(going.dir, network.url('deleted'))).toMatchObject({ lostRows: lost, lostCalls: lost });
    expect(await ship(going.dir, network.url('deleted'))).toMatchObject({ lostRows: 0, lostCalls: 0 });
    const { functions, notices } = await askFleet(server.url('deleted'), query.stats);
    expect(notices.lost).toEqual({ rows: lost, calls: lost });
    const counted = functions.reduce((sum, { timedCalls }) => sum + timedCalls, 0);
    expect(counted + lost).toBe((await going.timedCalls()) + (await ended.timedCalls()));
  });

  test('when a block is damaged: its rows are lost, and its rollup is not', async () => {
    const { dir, twin, serve } = twins();
    serve(200);
    const block = new StoreReader(dir).read(([{ catalog }]) => catalog.blocks[1]);
    const file = join(dir, segmentsIn(dir)[0]);
    const bytes = readFileSync(file);
    bytes[block.offset + block.length] ^= 1;
    writeFileSync(file, bytes);
    expect(await ship(dir, server.url('damaged'))).toMatchObject({ lostRows: block.rows, lostCalls: 0 });
    expect((await askFleet(server.url('damaged'), query.stats)).functions).toEqual(
      loosely((await query.stats(query.openStore(twin))).functions),
    );
  });

  test('with rollups only, and when the rows follow later', async () => {
    const { dir, twin, serve } = twins();
    const url = server.url('rollups');
    for (const seal of [false, true, false]) {
      serve(40, { seal });
      expect(await ship(dir, url, { rollupsOnly: true })).toMatchObject({ rows: 0, lostRows: 0 });
    }
    await expectTotals(url, twin);
    expect(await server.sql('SELECT count() FROM rollups.kr_calls')).toBe('0');
    const cut = { sinceNs: EPOCH_NS + BigInt(10 * SECOND) };
    expect(await noticesAt(url, cut)).toMatchObject({ rounded: true, rowsExpiredBeforeNs: expect.any(BigInt) });
    await ship(dir, url);
    await expectEverything(url, twin);
    expect(await noticesAt(url, cut)).toEqual({ damaged: [], rounded: false, coarseClock: false });
  });

  test('of an import that spans centuries, in any order', async () => {
    const dir = scratchStore();
    const batch = beginImport(dir);
    const run = batch.addRun(runLabels('import'));
    const path = run.addPath(0, run.addSite({ file: '', name: 'old', line: 0, marked: true }), 0);
    const starts = [EPOCH_NS, -1n, 5n, -(10n ** 18n) - 7n, EPOCH_NS + 1n, -60_000_000_001n];
    for (const [index, startNs] of starts.entries()) run.addRow({ path, startNs, durationNs: 2 ** (index * 9 + 1) });
    batch.commit();
    await ship(dir, server.url('centuries'));
    await expectEverything(server.url('centuries'), dir);
    const ask = (source) => query.series(source, { sinceNs: -60_000_000_001n, untilNs: 6n }, { bucketNs: 7e6 });
    expect(await askFleet(server.url('centuries'), ask)).toEqual(loosely(await ask(query.openStore(dir))));
  });
});
