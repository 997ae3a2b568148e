/** Finds the tables on a server, and creates them on first use. */
import type { ClickHouseSettings } from '@clickhouse/client';
import { FleetError } from '../fleet-error.ts';
import { Connection } from './connection.ts';
import { text } from './sql.ts';
import { schemaOf, TABLE_NAMES } from './tables.ts';

const CREATE_TIMEOUT_MS = 200_000;
/** More than an ordinary pass sends to a table, and less than a full batch of a backlog. */
const SMALL_INSERT_BYTES = 8 * 2 ** 20;
const NO_KEEPER = /no ((Zoo)?Keeper|DistributedDDL) configuration|DDL background thread is not initialized/i;

export interface Schema {
  /** How many values of `shard` it takes to reach every shard in proportion to its weight. */
  slots: number;
  /** The settings for an insert of this many bytes. */
  settingsFor(bytes: number): ClickHouseSettings;
}

/** The engine of each of our tables, by name. */
async function enginesIn(connection: Connection): Promise<Map<string, string>> {
  const tables = await connection.select<{ name: string; engine_full: string }>(
    `SELECT name, engine_full FROM system.tables WHERE database = '${connection.address.database}'`,
  );
  return new Map(tables.map(({ name, engine_full }) => [name, engine_full]));
}

const isComplete = (engines: Map<string, string>): boolean => TABLE_NAMES.every((name) => engines.has(`kr_${name}`));

export async function hasSchema(connection: Connection): Promise<boolean> {
  return isComplete(await enginesIn(connection));
}

async function shapeOf(
  connection: Connection,
  cluster: string,
): Promise<{ servers: number; shards: number; slots: number }> {
  const servers = await connection.select<{ replica_num: number; shard_weight: number }>(
    `SELECT replica_num, shard_weight FROM system.clusters WHERE cluster = ${text(cluster)}`,
  );
  if (servers.length === 0) {
    throw new FleetError(`ClickHouse at ${connection.address.location} has no cluster "${cluster}".`, true);
  }
  const shards = servers.filter(({ replica_num }) => replica_num === 1);
  const slots = shards.reduce((sum, { shard_weight }) => sum + shard_weight, 0);
  return { servers: servers.length, shards: shards.length, slots };
}

async function createSchema(connection: Connection, engines: Map<string, string>): Promise<void> {
  const { location, database, cluster, nodes } = connection.address;
  if (cluster === undefined && engines.has('kr_functions_local')) {
    throw new FleetError(`The tables in ${location} are being made for a cluster. Add ?cluster=NAME to the URL.`);
  }
  if (cluster !== undefined) {
    const { servers, shards } = await shapeOf(connection, cluster);
    if (servers > shards) {
      throw new FleetError(
        `The cluster "${cluster}" has replicas, whose tables depend on how it is set up. ` +
          'Create them from what `kr ship --schema` prints, with Replicated engines.',
        true,
      );
    }
  }
  // This server comes last, so that whoever finds its tables can count on those of the others.
  for (const origin of nodes) {
    const other = new Connection(
      { ...connection.address, origin, location: `${origin}/${database}` },
      CREATE_TIMEOUT_MS,
    );
    try {
      for (const statement of schemaOf(database, cluster)) await other.run(statement);
    } finally {
      await other.close();
    }
  }
  try {
    const onCluster = cluster !== undefined && nodes.length === 0;
    for (const statement of schemaOf(database, cluster, onCluster)) await connection.run(statement);
  } catch (error) {
    if (!NO_KEEPER.test((error as Error).message)) throw error;
    throw new FleetError(
      `The cluster "${cluster}" has no Keeper, so its tables must be made on each server. ` +
        `List the others' HTTP addresses in the URL: ?cluster=${cluster}&nodes=second:8123,third:8123`,
      true,
    );
  }
}

/** A user who finds the tables there needs no right to create them. */
export async function ensureSchema(connection: Connection): Promise<Schema> {
  let engines = await enginesIn(connection);
  if (!isComplete(engines)) {
    await createSchema(connection, engines);
    engines = await enginesIn(connection);
  }
  const cluster = /^Distributed\(['`]?([^'`,]+)/.exec(engines.get('kr_streams') ?? '')?.[1];
  const { location, cluster: wanted } = connection.address;
  if (wanted !== undefined && cluster === undefined) {
    throw new FleetError(
      `The tables in ${location} were made for one server. For a cluster, name another database.`,
      true,
    );
  }
  // A name such as {cluster} is a macro, which only the server can read.
  const slots = cluster === undefined ? 1 : cluster.includes('{') ? 65_536 : (await shapeOf(connection, cluster)).slots;
  const [{ server }] = await connection.select<{ server: string }>('SELECT version() AS server');
  const major = Number.parseInt(server, 10);
  return {
    slots,
    settingsFor: (bytes) => ({
      // An insert is answered only once the shards have it.
      ...(cluster !== undefined && { insert_distributed_sync: 1 }),
      // An import can span any number of days.
      ...(major >= 20 && { max_partitions_per_insert_block: '0' }),
      // The small inserts of many hosts are gathered into one part.
      ...(major >= 23 && { async_insert: bytes < SMALL_INSERT_BYTES ? 1 : 0, wait_for_async_insert: 1 }),
    }),
  };
}
