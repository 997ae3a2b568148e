/**
 * The tables, in SQL that every ClickHouse since 18.16 takes. Each is a ReplacingMergeTree whose key comes from the
 * stream, so sending a record twice changes nothing that a query with FINAL sees.
 */
import type { Columns } from './native.ts';

export type TableName = 'functions' | 'paths' | 'calls' | 'tallies' | 'stalls' | 'rollups' | 'path_rollups' | 'streams';

interface Table {
  columns: Columns;
  order: string;
  partition?: string;
  /** Of the records with one key, that with the greatest of this is kept. */
  version?: string;
}

function columns(...groups: [names: string, type: string][]): Columns {
  return Object.fromEntries(groups.flatMap(([names, type]) => names.split(' ').map((name) => [name, type])));
}

/** `shard` leads to the shard on which the stream began, so that a change of the cluster moves nothing. */
const OF_STREAM = columns(['shard', 'UInt16'], ['stream', 'UInt64']);

/** A rollup holds the stream's calls in the window from `origin` on, so far. `size` counts them, and only grows. */
const OF_WINDOW = {
  ...OF_STREAM,
  ...columns(['level', 'UInt8'], ['start_ms first_ms last_ms', 'Int64'], ['origin size', 'UInt64']),
  ...columns(['timed weight errors total_ns self_ns busy_ns hidden_ns', 'Float64']),
};
const BY_WEEK = '(level, intDiv(start_ms, 604800000))';
const BY_DAY = 'intDiv(minute, 1440)';

export const TABLES: Record<TableName, Table> = {
  functions: {
    columns: columns(['id', 'UInt64'], ['file name', 'String'], ['line', 'UInt32'], ['marked', 'UInt8']),
    order: 'id',
  },
  paths: {
    columns: columns(['id parent fn', 'UInt64'], ['flags', 'UInt16']),
    order: 'id',
  },
  calls: {
    columns: {
      ...OF_STREAM,
      ...columns(['minute', 'Int32'], ['number fn path', 'UInt64'], ['line', 'UInt32'], ['start_ns', 'Int64']),
      ...columns(['duration_ns self_ns busy_ns', 'UInt64'], ['bucket', 'UInt16'], ['flags', 'UInt8']),
      ...columns(['weight id parent_id', 'UInt32'], ['details error_group', 'String']),
    },
    order: '(minute, stream, number)',
    partition: BY_DAY,
  },
  tallies: {
    columns: {
      ...OF_STREAM,
      ...columns(['minute', 'Int32'], ['number fn', 'UInt64'], ['start_ns', 'Int64'], ['untimed errors', 'Float64']),
    },
    order: '(minute, stream, number)',
    partition: BY_DAY,
  },
  stalls: {
    columns: {
      ...OF_STREAM,
      ...columns(['number held_ns', 'UInt64'], ['start_ns', 'Int64'], ['fns', 'Array(UInt64)'], ['stack', 'String']),
    },
    order: '(stream, number)',
    version: 'held_ns',
  },
  rollups: {
    columns: {
      ...OF_WINDOW,
      ...columns(['fn', 'UInt64'], ['line', 'UInt32'], ['run host', 'String']),
      ...columns(['untimed squares min_ns max_ns returned_promises unfinished', 'Float64']),
      ...columns(['buckets', 'Array(UInt16)'], ['counts', 'Array(UInt64)'], ['resources', 'Array(Float64)']),
    },
    order: '(level, start_ms, fn, stream, origin)',
    partition: BY_WEEK,
    version: 'size',
  },
  path_rollups: {
    columns: { ...OF_WINDOW, path: 'UInt64' },
    order: '(level, start_ms, stream, origin, path)',
    partition: BY_WEEK,
    version: 'size',
  },
  streams: {
    columns: {
      ...OF_STREAM,
      ...columns(['run service release host', 'String'], ['pid thread', 'UInt64'], ['coarse_clock', 'UInt8']),
      ...columns(['started_ms', 'Int64'], ['started_offset_ns', 'UInt32'], ['first_ms last_ms expired_ms', 'Int64']),
      ...columns(['sent_rows sent_tallies summed_rows summed_tallies origin_row origin_tally missing', 'UInt64']),
      ...columns(['lost_rows lost_calls stall_number stall_held_ns version', 'UInt64']),
    },
    order: 'stream',
    version: 'version',
  },
};

export const TABLE_NAMES: readonly TableName[] = Object.keys(TABLES) as TableName[];

/** `start_ns` holds the years 1679 to 2261. A call outside them, which only an import can make, is in rollups alone. */
export const MAX_ROW_MS = 9.2e12;

export function tableIn(database: string, table: TableName, suffix = ''): string {
  return `\`${database}\`.kr_${table}${suffix}`;
}

/** The statements that make the schema: on one server, or with a cluster on each of its servers. */
export function schemaOf(database: string, cluster?: string, onCluster = false): string[] {
  const everywhere = onCluster ? ` ON CLUSTER \`${cluster}\`` : '';
  const create = (name: TableName, suffix: string, engine: string): string => {
    const list = Object.entries(TABLES[name].columns).map(([column, type]) => `  ${column} ${type}`);
    const table = tableIn(database, name, suffix);
    return `CREATE TABLE IF NOT EXISTS ${table}${everywhere} (\n${list.join(',\n')}\n) ENGINE = ${engine}`;
  };
  const stored = TABLE_NAMES.map((name) => {
    const { order, partition, version = '' } = TABLES[name];
    const engine = `ReplacingMergeTree(${version})${partition ? ` PARTITION BY ${partition}` : ''} ORDER BY ${order}`;
    return create(name, cluster ? '_local' : '', engine);
  });
  const spread = TABLE_NAMES.map((name) => {
    const key = 'shard' in TABLES[name].columns ? 'shard' : 'id';
    return create(name, '', `Distributed('${cluster}', '${database}', 'kr_${name}_local', ${key})`);
  });
  return [`CREATE DATABASE IF NOT EXISTS \`${database}\`${everywhere}`, ...stored, ...(cluster ? spread : [])];
}
