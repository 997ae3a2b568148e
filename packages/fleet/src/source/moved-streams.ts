/**
 * FINAL leaves one record of a key on each shard. A stream that a change of the cluster has moved has records on
 * several, so for such a stream the server that is asked chooses among them.
 */
import type { Connection } from '../clickhouse/connection.ts';
import { all, among, between } from '../clickhouse/sql.ts';
import { TABLES, type TableName } from '../clickhouse/tables.ts';

const DAY_MS = 86_400_000;

/** Those that can matter to the range, which may be rounded to whole days. */
export async function findMovedStreams(connection: Connection, fromMs: number, toMs: number): Promise<bigint[]> {
  const found = await connection.select<{ stream: bigint }>(
    `SELECT stream FROM ${connection.table('streams')} FINAL GROUP BY stream HAVING ${all(
      'count() > 1',
      between('max(last_ms)', fromMs - DAY_MS, Infinity),
      between('min(first_ms)', -Infinity, toMs + DAY_MS),
    )}`,
  );
  return found.map(({ stream }) => stream);
}

/** The FROM and WHERE of a query that sees each key once. */
export function latestRecords(connection: Connection, name: TableName, where: string, moved: bigint[]): string {
  const stored = `FROM ${connection.table(name)} FINAL`;
  if (moved.length === 0) return `${stored} WHERE ${where}`;
  const { order, version } = TABLES[name];
  const isMoved = among('stream', moved);
  // In these small tables, conditions test what a later record changes.
  const [before, after] = name === 'streams' || name === 'stalls' ? [undefined, where] : [where, undefined];
  const latest = `${version ? `ORDER BY ${version} DESC` : ''} LIMIT 1 BY ${order.replace(/[()]/g, '')}`;
  return `FROM (SELECT * ${stored} WHERE ${all(before, `NOT ${isMoved}`)}
    UNION ALL SELECT * FROM (SELECT * ${stored} WHERE ${all(before, isMoved)} ${latest})) WHERE ${all(after)}`;
}
