/** A cluster changes under streams that are still growing, and each call still counts once. */
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../packages/fleet/src/clickhouse/address.ts';
import { schemaOf } from '../../packages/fleet/src/clickhouse/tables.ts';
import { Shipper } from '../../packages/fleet/src/ship/shipper.ts';
import * as query from '../../packages/query/src/index.ts';
import { startServers } from '../support/clickhouse.ts';
import { EPOCH_NS, SECOND } from '../support/known-stores.ts';
import { lacks } from '../support/system-programs.ts';
import { faultyNetwork } from './faulty-network.ts';
import { askFleet, loosely, ship } from './traffic.ts';
import { expectEverything, twins } from './twins.ts';

const DENIED =
  "Code: 497. DB::Exception: shipper: Not enough privileges. To execute this query, it's necessary to have the grant SELECT ON system.clusters. (ACCESS_DENIED)";

function manyStreams() {
  const first = twins('run0', 1);
  const runs = [first, ...[1, 2, 3, 4, 5].map((at) => twins(`run${at}`, at + 1, first.dir, first.twin))];
  return { ...first, serve: () => runs.forEach((run) => void run.serve(8)) };
}

describe.skipIf(lacks('clickhouse-server'))('a cluster that changes', () => {
  let servers = [];
  beforeAll(async () => {
    servers = await startServers(3);
  });
  afterAll(() => Promise.all(servers.map((each) => each.remove())));

  /** `a b*2` is the first server, and then the second with a weight of 2. */
  function arrange(layout) {
    const shards = layout.split(' ').map((shard) => ['abc'.indexOf(shard[0]), Number(shard.slice(2) || 1)]);
    return Promise.all(servers.map((each) => each.arrange(shards)));
  }

  async function create(database, cluster, edit = (statement) => statement) {
    const statements = schemaOf(database, 'NAME').map((each) => edit(each.replace("'NAME'", cluster)));
    await Promise.all(
      servers.map(async (server) => {
        for (const statement of statements) await server.sql(statement);
      }),
    );
    return servers[0].url(database);
  }

  /** What a user's own query sees, with nothing but FINAL. */
  const callsByHand = async (database) =>
    Number(await servers[0].sql(`SELECT sum(timed) FROM ${database}.kr_rollups FINAL WHERE level = 2`));

  test.each([
    ['macro', "'{cluster}'", ['a b', 'a b c']],
    ['macros', "'{kind}-{index}'", ['a*3 b', 'c b*2 a']],
    ['name', '`moving-1`', ['a b c', 'b c a', 'a*5 b c*2', 'a*70000 b*2 c']],
  ])('streams stay where they began: %s %s through %j', async (database, cluster, layouts) => {
    const { dir, twin, serve, timedCalls } = manyStreams();
    await arrange(layouts[0]);
    const url = await create(database, cluster);
    const shipper = new Shipper(dir, parseAddress(url, {}));
    onTestFinished(() => shipper.close());
    for (const layout of layouts) {
      await arrange(layout);
      serve();
      await shipper.ship();
      // No value of the column reaches past so great a weight.
      if (!layout.includes('70000')) expect(await callsByHand(database), layout).toBe(await timedCalls());
    }
    await expectEverything(url, twin);
  });

  test('readers count once what moved while the shipper might not see the layout', async () => {
    const { dir, twin, serve, timedCalls } = manyStreams();
    const network = await faultyNetwork(servers[0]);
    network.refuse = (sql) => /system\.(clusters|macros)/.test(sql) && DENIED;
    await arrange('a b');
    const url = await create('blind', "'{cluster}'");
    serve();
    await ship(dir, network.url('blind'));
    serve();
    // So rows, too, are sent again to another shard.
    network.onInsert = async (table, deliver) => table === 'rollups' && Boolean(await deliver());
    await expect(ship(dir, network.url('blind'))).rejects.toThrow();
    network.onInsert = undefined;
    await arrange('a b c');
    await ship(dir, network.url('blind'));
    expect(await callsByHand('blind')).toBeGreaterThan(await timedCalls());
    await expectEverything(url, twin);
    expect(await ship(dir, network.url('blind'))).toMatchObject({ rows: 0, calls: 0 });

    network.refuse = undefined;
    serve();
    await ship(dir, network.url('blind'));
    const filter = { service: 'shop', sinceNs: EPOCH_NS + BigInt(10 * SECOND) };
    for (const ask of [query.stats, query.statsByRun, query.tree, query.slowest, query.runs, query.stalls]) {
      const local = await ask(query.openStore(twin), filter);
      expect(await askFleet(url, (source) => ask(source, filter)), ask.name).toEqual(loosely(local));
    }
    const errorCounts = async (source) => (await query.errors(source)).groups.map(({ count }) => count).sort();
    expect(await askFleet(url, errorCounts)).toEqual(await errorCounts(query.openStore(twin)));
  });

  test('a shard is drained, or removed with its data, which the store still has', async () => {
    const { dir, twin, serve } = manyStreams();
    await arrange('a b c');
    const url = await create('removed', "'moving-1'");
    serve();
    await ship(dir, url);
    await arrange('a c');
    await ship(dir, url);
    await expectEverything(url, twin);
    await arrange('a c*0');
    serve();
    await ship(dir, url);
    await expectEverything(url, twin);
  });

  test('tables that are sharded at random are refused', async () => {
    const url = await create('random', "'all'", (statement) => statement.replace(/shard\)$/, 'rand())'));
    await expect(ship(manyStreams().dir, url)).rejects.toThrow(/kr_calls .* is sharded at random.*`shard`/);
  });
});
