/** Finds the tables on a server, and creates them on first use. */
import type { ClickHouseSettings } from '@clickhouse/client';
import { FleetError } from '../fleet-error.ts';
import { Connection } from './connection.ts';
import { clusterIn, shardsOf } from './shards.ts';
import { schemaOf, TABLE_NAMES, TABLES } from './tables.ts';

const CREATE_TIMEOUT_MS = 200_000;
/** More than an ordinary pass sends to a table, and less than a full batch of a backlog. */
const SMALL_INSERT_BYTES = 8 * 2 ** 20;
const RANDOM_KEY = /^Distributed\(.*\b(rand\w*|generateUUID\w*)\(/is;
const NO_KEEPER = /no ((Zoo)?Keeper|DistributedDDL) configuration|DDL background thread is not initialized/i;

export interface Tables {
  /** The cluster that they are spread over, as their engine writes it. */
  cluster: string | undefined;
}

export interface Schema extends Tables {
  /** The first number of the server's version. */
  major: number;
  /** The settings for an insert of this many bytes. */
  settingsFor(bytes: number, isHurried: boolean): ClickHouseSettings;
}

/** The engine of each of our tables, by name. */
async function enginesIn(connection: Connection): Promise<Map<string, string>> {
  const tables = await connection.select<{ name: string; engine_full: string }>(
    `SELECT name, engine_full FROM system.tables WHERE database = '${connection.address.database}'`,
  );
  return new Map(tables.map(({ name, engine_full }) => [name, engine_full]));
}

const isComplete = (engines: Map<string, string>): boolean => TABLE_NAMES.every((name) => engines.has(`kr_${name}`));

const tablesOf = (engines: Map<string, string>): Tables => ({ cluster: clusterIn(engines.get('kr_streams') ?? '') });

export async function findTables(connection: Connection): Promise<Tables | undefined> {
  const engines = await enginesIn(connection);
  return isComplete(engines) ? tablesOf(engines) : undefined;
}

/** A key that is drawn by chance would scatter each stream, and all that is sent again, over the shards. */
function checkShardingKeys(engines: Map<string, string>, location: string): void {
  const scattered = TABLE_NAMES.find(
    (name) => 'shard' in TABLES[name].columns && RANDOM_KEY.test(engines.get(`kr_${name}`) ?? ''),
  );
  if (!scattered) return;
  throw new FleetError(
    `The table kr_${scattered} in ${location} is sharded at random, so calls would count more than once. ` +
      'Create it again with the key `shard`, as `kr ship --schema` prints it. Its _local tables can stay.',
    true,
  );
}

async function createSchema(connection: Connection, engines: Map<string, string>): Promise<void> {
  const { location, database, cluster, nodes } = connection.address;
  if (cluster === undefined && engines.has('kr_functions_local')) {
    throw new FleetError(`The tables in ${location} are being made for a cluster. Add ?cluster=NAME to the URL.`);
  }
  if (cluster !== undefined) {
    const shards = await shardsOf(connection, cluster);
    if (shards.length === 0) throw new FleetError(`ClickHouse at ${location} has no cluster "${cluster}".`, true);
    if (shards.some(({ replicas }) => replicas.length > 1)) {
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
  const { cluster } = tablesOf(engines);
  const { location, cluster: wanted } = connection.address;
  if (wanted !== undefined && cluster === undefined) {
    throw new FleetError(
      `The tables in ${location} were made for one server. For a cluster, name another database.`,
      true,
    );
  }
  checkShardingKeys(engines, location);
  const [{ server }] = await connection.select<{ server: string }>('SELECT version() AS server');
  const major = Number.parseInt(server, 10);
  return {
    cluster,
    major,
    settingsFor: (bytes, isHurried) => ({
      // An insert is answered only once the shards have it.
      ...(cluster !== undefined && { insert_distributed_sync: 1 }),
      // An import can span any number of days.
      ...(major >= 20 && { max_partitions_per_insert_block: '0' }),
      // The small inserts of many hosts are gathered into one part, for which each may wait a second. A user's profile
      // can ask for that with no waiting, which would have a stream's progress count what is not stored.
      ...(major >= 22 && {
        async_insert: major >= 23 && bytes < SMALL_INSERT_BYTES && !isHurried ? 1 : 0,
        wait_for_async_insert: 1,
      }),
    }),
  };
}
