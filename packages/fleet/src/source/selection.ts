/** A filter as conditions of SQL. Patterns are matched here, by the code that the local store uses, and sent as keys. */

import type { Filter, FunctionId, Notices } from '@kronicler/query';
import { functionTest, selectsFunctions, testsRows } from '@kronicler/query/filter';
import { futureAfterMs } from '@kronicler/query/statistics';
import { ROW_ERROR, splitEpoch } from '@kronicler/store/rows';
import type { Connection } from '../clickhouse/connection.ts';
import { keyOfFunction } from '../clickhouse/keys.ts';
import { all, among, between, text, whole } from '../clickhouse/sql.ts';
import { MAX_ROW_MS, type TableName } from '../clickhouse/tables.ts';
import type { Directory } from './directory.ts';
import { findMovedStreams, latestRecords } from './moved-streams.ts';

/** Epoch milliseconds: the first is inside, and the second is not. Either may be infinite. */
export type Span = [fromMs: number, toMs: number];

export interface Selection {
  connection: Connection;
  directory: Directory;
  filter: Filter;
  testsRows: boolean;
  selects(id: FunctionId): boolean;
  /** The milliseconds that the range touches, and those that lie wholly inside it. */
  outer: Span;
  inner: Span;
  /** The streams that lie on more than one shard. */
  moved: bigint[];
  /** On the streams table. */
  labels: string;
  /** On the `stream` column of any other. */
  streams: string | undefined;
  /** On an `fn` column. */
  functions: string | undefined;
  /** The range, on calls and tallies. */
  times: string;
  /** The range, the labels and the tests on rows, on calls. Functions are left out. */
  rows: string;
}

export const FAILED: string = `bitAnd(flags, ${ROW_ERROR}) != 0`;
const MAX_ROW_NS = BigInt(MAX_ROW_MS + 2e10) * 1_000_000n;

/** A query's FROM and WHERE. */
export function from({ connection, moved }: Selection, table: TableName, where: string): string {
  return latestRecords(connection, table, where, moved);
}

export function startsBetween(sinceNs: bigint | undefined, untilNs: bigint | undefined): string {
  const [fromNs, toNs] = [sinceNs, untilNs].map((ns) =>
    ns === undefined ? ns : ns > MAX_ROW_NS ? MAX_ROW_NS : ns < -MAX_ROW_NS ? -MAX_ROW_NS : ns,
  );
  const minuteOf = (ns: bigint): number => Math.floor(splitEpoch(ns).baseMs / 60_000);
  return all(
    fromNs !== undefined && `minute >= ${minuteOf(fromNs)} AND start_ns >= ${whole(fromNs)}`,
    toNs !== undefined && `minute <= ${minuteOf(toNs - 1n)} AND start_ns < ${whole(toNs)}`,
  );
}

async function labelCondition(connection: Connection, filter: Filter): Promise<string | undefined> {
  const conditions = (['service', 'release', 'host'] as const).flatMap((label) => {
    const wanted = filter[label];
    return wanted === undefined ? [] : `${label} = ${text(wanted)}`;
  });
  let { run } = filter;
  if (run === 'last') {
    const [last] = await connection.select<{ run: string }>(
      `SELECT run FROM ${connection.table('streams')} WHERE ${all(...conditions)}
       ORDER BY started_ms > ${whole(futureAfterMs(Date.now()))}, started_ms DESC, started_offset_ns DESC LIMIT 1`,
    );
    run = last?.run ?? '';
  }
  if (run !== undefined) conditions.push(`run = ${text(run)}`);
  return conditions.length === 0 ? undefined : all(...conditions);
}

async function functionCondition(directory: Directory, filter: Filter): Promise<string | undefined> {
  if (!selectsFunctions(filter)) return undefined;
  const selects = functionTest(filter);
  if (filter.functions) return among('fn', filter.functions.filter(selects).map(keyOfFunction));
  const known = [...(await directory.allFunctions())];
  const chosen = known.flatMap(([key, label]) => (selects(label) ? [key] : []));
  return among('fn', chosen);
}

export async function select(
  connection: Connection,
  directory: Directory,
  filter: Filter,
  isCluster: boolean,
): Promise<Selection> {
  const { sinceNs, untilNs, errorsOnly, minDurationNs } = filter;
  const down = (ns: bigint | undefined, absent: number): number => (ns === undefined ? absent : splitEpoch(ns).baseMs);
  const up = (ns: bigint | undefined, absent: number): number => (ns === undefined ? absent : down(ns + 999_999n, 0));
  const outer: Span = [down(sinceNs, -Infinity), up(untilNs, Infinity)];
  const [labels, functions, moved] = await Promise.all([
    labelCondition(connection, filter),
    functionCondition(directory, filter),
    isCluster ? findMovedStreams(connection, ...outer) : [],
  ]);
  const streams = labels && `stream GLOBAL IN (SELECT stream FROM ${connection.table('streams')} WHERE ${labels})`;
  const times = startsBetween(sinceNs, untilNs);
  const leastNs = Math.min(Math.ceil(minDurationNs ?? 0), 2 ** 53);
  return {
    connection,
    directory,
    filter,
    testsRows: testsRows(filter),
    selects: functionTest(filter),
    outer,
    moved,
    inner: [up(sinceNs, -Infinity), down(untilNs, Infinity)],
    labels: labels ?? '1',
    streams,
    functions,
    times,
    rows: all(times, streams, errorsOnly && FAILED, leastNs > 0 && `duration_ns >= ${whole(leastNs)}`),
  };
}

/** On the streams table: those with calls on both sides of, or inside, the range. */
export function overlapping({ labels, outer: [fromMs, toMs] }: Selection): string {
  return all(labels, between('last_ms', fromMs, Infinity), between('first_ms', -Infinity, toMs));
}

export function noNotices(): Notices {
  return { damaged: [], rounded: false, coarseClock: false };
}
