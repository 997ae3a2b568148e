/**
 * Where a record goes on a cluster. The server divides its `shard` column by the sum of the shards' weights, and gives
 * each shard as many remainders as its weight. FINAL works within a shard, so a stream must stay where it began.
 */
import { FleetError } from '../fleet-error.ts';
import type { Connection } from './connection.ts';
import { among, inBatches, text } from './sql.ts';

/** The values that the `shard` column can hold. */
const MAX_SLOTS = 65_536;
/** As deep as the server follows one macro into another. */
const MAX_MACRO_DEPTH = 10;
const MACRO = /\{([^{}]*)\}/g;
const FIRST_ARGUMENT = /^Distributed\(\s*(?:(['"`])((?:\\.|(?!\1).)*)\1|([^,]+))/s;

interface Shard {
  number: number;
  weight: number;
  /** As `host:port`. */
  replicas: string[];
}

export interface Layout {
  cluster: string;
  shards: Shard[];
}

/** As it is written, so it may hold macros. `undefined` for a table that is not distributed. */
export function clusterIn(engine: string): string | undefined {
  const [, , quoted, bare] = FIRST_ARGUMENT.exec(engine) ?? [];
  return quoted?.replace(/\\(.)/gs, '$1') ?? bare?.replaceAll(' ', '');
}

const ADDRESS = "concat(host_name, ':', toString(port))";

/** Empty if the server has no such cluster. */
export async function shardsOf(connection: Connection, cluster: string): Promise<Shard[]> {
  const servers = await connection.select<{ shard_num: number; shard_weight: number; address: string }>(
    `SELECT shard_num, shard_weight, ${ADDRESS} AS address FROM system.clusters WHERE cluster = ${text(cluster)}
     ORDER BY shard_num, address`,
  );
  const shards: Shard[] = [];
  for (const { shard_num: number, shard_weight: weight, address } of servers) {
    if (shards.at(-1)?.number !== number) shards.push({ number, weight, replicas: [] });
    shards.at(-1)?.replicas.push(address);
  }
  return shards;
}

async function withoutMacros(connection: Connection, written: string): Promise<string> {
  if (!written.includes('{')) return written;
  const macros = await connection.select<{ macro: string; substitution: string }>(
    'SELECT macro, substitution FROM system.macros',
  );
  const values = new Map(macros.map(({ macro, substitution }) => [macro, substitution]));
  let name = written;
  for (let depth = 0; depth < MAX_MACRO_DEPTH; depth++)
    name = name.replace(MACRO, (use, key) => values.get(key) ?? use);
  return name;
}

/** `undefined` if this user may not see it. Streams may then move, which readers allow for. */
export async function readLayout(connection: Connection, written: string): Promise<Layout | undefined> {
  try {
    const cluster = await withoutMacros(connection, written);
    const shards = await shardsOf(connection, cluster);
    return shards.length > 0 ? { cluster, shards } : undefined;
  } catch (error) {
    if (error instanceof FleetError && /Not enough privileges|Access to database \S+ denied/i.test(error.message)) {
      return undefined;
    }
    throw error;
  }
}

const weightOf = (shards: Shard[]): number => shards.reduce((sum, { weight }) => sum + weight, 0);

/** How many values of `shard` it takes to reach every shard in proportion to its weight. */
export function slotsOf(layout: Layout | undefined): number {
  return layout ? Math.min(MAX_SLOTS, Math.max(1, weightOf(layout.shards))) : MAX_SLOTS;
}

/** By stream: the numbers of the shards that have a record of it. */
async function locate(
  connection: Connection,
  { cluster, shards }: Layout,
  major: number,
  keys: bigint[],
): Promise<Map<bigint, number[]>> {
  const replicas = shards.flatMap(({ number, replicas }) => replicas.map((name) => `(${number}, ${text(name)})`));
  // An old server has no _shard_num. But each shard runs a subquery for itself, and knows which address is its own.
  const [place, isHere] =
    major >= 20
      ? ['_shard_num', '1']
      : [
          `tupleElement(arrayJoin([${replicas}]) AS replica, 1)`,
          `tupleElement(replica, 2) IN (SELECT ${ADDRESS} FROM system.clusters WHERE cluster = ${text(cluster)} AND is_local)`,
        ];
  const places = new Map<bigint, number[]>();
  for (const batch of inBatches(keys)) {
    const found = await connection.select<{ stream: bigint; place: number }>(
      `SELECT DISTINCT stream, toUInt32(${place}) AS place FROM ${connection.table('streams')}
       WHERE ${among('stream', batch)} AND ${isHere}`,
    );
    for (const { stream, place } of found) if (!places.get(stream)?.push(place)) places.set(stream, [place]);
  }
  return places;
}

/** Gives each of these streams a `shard` that leads, in today's layout, to where it lies. No value leads to a weight of 0. */
export async function keepInPlace(
  connection: Connection,
  layout: Layout,
  major: number,
  streams: { key: bigint; shard: number }[],
): Promise<void> {
  const { shards } = layout;
  if (shards.length === 1) return;
  const keys = streams.map(({ key }) => key);
  const places = await locate(connection, layout, major, keys);
  const total = weightOf(shards);
  const reachable = shards
    .map(({ number, weight }, at) => ({ number, weight, first: weightOf(shards.slice(0, at)) }))
    .filter(({ weight, first }) => weight > 0 && first < MAX_SLOTS);
  for (const stream of streams) {
    const homes = reachable.filter(({ number }) => places.get(stream.key)?.includes(number));
    const slot = stream.shard % total;
    if (homes.some(({ first, weight }) => slot >= first && slot < first + weight)) continue;
    stream.shard = homes[0]?.first ?? stream.shard;
  }
}
