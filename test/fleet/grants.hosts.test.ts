/**
 * The grants in the docs, on current ClickHouse. Its library has one user, who is given other grants at each start, and
 * needs none for system tables. Its cluster is itself twice over, so to a reader every stream lies on two shards.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import * as query from '../../packages/query/src/index.ts';
import { startCurrentServer } from '../support/clickhouse.ts';
import { EPOCH_NS, SECOND } from '../support/known-stores.ts';
import { ROOT, writeFiles } from '../support/project.ts';
import { askFleet, loosely, ship } from './traffic.ts';
import { expectEverything, twins } from './twins.ts';

const DOCUMENTED = [...readFileSync(join(ROOT, 'docs/fleet.md'), 'utf8').matchAll(/^(GRANT .*) TO (\w+);$/gm)];
const grantsOf = (user) => DOCUMENTED.filter(([, , to]) => to === user).map(([, grant]) => grant);
/** The library's HTTP front takes an insert through a file. */
const FOR_THE_FRONT = 'GRANT FILE, CREATE TEMPORARY TABLE ON *.*';

const configWith =
  (grants) =>
  ({ dir, port }) =>
    `<clickhouse>
  <users_config>${dir}/config.xml</users_config>
  <tcp_port>${port}</tcp_port>
  <remote_servers><twice>${`<shard><replica><host>127.0.0.1</host><port>${port}</port></replica></shard>`.repeat(2)}</twice></remote_servers>
  <profiles><default/></profiles><quotas><default/></quotas>
  <users><default><password/><profile>default</profile><quota>default</quota>
    <grants>${grants.map((grant) => `<query>${grant}</query>`).join('')}</grants>
  </default></users>
</clickhouse>`;

test('the documented grants are enough to create the tables of a cluster, to ship and to read', async () => {
  const server = await startCurrentServer(configWith([...grantsOf('shipper'), FOR_THE_FRONT]));
  onTestFinished(() => server.remove());
  const { dir, twin, serve } = twins();
  const url = server.url('kronicler');
  serve();
  await ship(dir, `${url}?cluster=twice&nodes=127.0.0.1:${server.port}`);
  serve();
  await ship(dir, url);

  await server.stop();
  writeFiles(server.dir, { 'config.xml': configWith(grantsOf('reader'))(server) });
  await server.start();
  await expectEverything(url, twin);
  const filter = { service: 'shop', sinceNs: EPOCH_NS + BigInt(10 * SECOND) };
  for (const ask of [query.stats, query.tree, query.slowest, query.runs, query.stalls]) {
    const local = await ask(query.openStore(twin), filter);
    expect(await askFleet(url, (source) => ask(source, filter)), ask.name).toEqual(loosely(local));
  }
  serve();
  await expect(ship(dir, url)).rejects.toThrow(/Not enough privileges.*lists the grants/);
});
