/** Runs, stalls and groups of errors. */
import type { ErrorGroup, Notices, RunSummary, StallReport } from '@kronicler/query';
import { byStart } from '@kronicler/query/statistics';
import { joinEpoch } from '@kronicler/store/rows';
import { all, between, whole } from '../clickhouse/sql.ts';
import { decodeStack } from '../clickhouse/stall-stack.ts';
import { MAX_ROW_MS } from '../clickhouse/tables.ts';
import { FAILED, from, type Selection } from './selection.ts';
import { CALL_COLUMNS, callOf, runsOf, type StoredCall } from './stored-call.ts';

const MAX_ERROR_GROUPS = 10_000;
const MAX_STALLS = 10_000;

/** What a limit left out of a list. */
export type LeftOut = Pick<Notices, 'ungroupedErrors' | 'unlistedStalls'>;

type StoredRun = Record<'run' | 'itsService' | 'itsRelease' | 'itsHost', string> &
  Record<'itsPid' | 'startedMs' | 'threads' | 'firstMs' | 'lastMs' | 'timedCalls', bigint> &
  Record<'offsetNs' | 'coarse', number>;

export async function listRuns(selection: Selection): Promise<RunSummary[]> {
  const [fromMs, toMs] = selection.outer;
  const found = await selection.connection.select<StoredRun>(
    `SELECT run, any(service) AS itsService, any(release) AS itsRelease, any(host) AS itsHost, any(pid) AS itsPid,
       argMin(started_ms, thread) AS startedMs, argMin(started_offset_ns, thread) AS offsetNs,
       max(coarse_clock) AS coarse, uniqExact(thread) AS threads, min(first_ms) AS firstMs, max(last_ms) AS lastMs,
       sum(summed_rows - lost_calls) AS timedCalls
     ${from(selection, 'streams', selection.labels)} GROUP BY run
     HAVING ${all('threads > 0', between('lastMs', fromMs, Infinity), between('firstMs', -Infinity, toMs))}
     ORDER BY startedMs, offsetNs, run`,
  );
  const runs = found.map((run) => ({
    id: run.run,
    service: run.itsService,
    release: run.itsRelease,
    host: run.itsHost,
    pid: Number(run.itsPid),
    startedNs: joinEpoch(Number(run.startedMs), run.offsetNs),
    coarseClock: run.coarse === 1,
    threads: Number(run.threads),
    firstNs: run.firstMs * 1_000_000n,
    lastNs: (run.lastMs + 1n) * 1_000_000n,
    timedCalls: Number(run.timedCalls),
  }));
  return runs.sort(byStart(Date.now()));
}

/** A second query, which is needed only for a list that is full. */
async function totalOf({ connection }: Selection, sum: string, records: string): Promise<number> {
  const [found] = await connection.select<{ total: bigint }>(`SELECT ${sum} AS total ${records}`);
  return Number(found?.total ?? 0);
}

export async function listStalls(selection: Selection): Promise<{ stalls: StallReport[]; leftOut?: LeftOut }> {
  const { connection, filter, streams, functions, outer } = selection;
  const { sinceNs, untilNs, errorsOnly, minDurationNs = 0 } = filter;
  if (errorsOnly) return { stalls: [] };
  const ns = (given: bigint | undefined, ms: number): bigint | number =>
    given !== undefined && Math.abs(ms) < MAX_ROW_MS
      ? given
      : Math.sign(ms) * (Number.isFinite(ms) ? MAX_ROW_MS * 1e6 : Infinity);
  const where = all(
    streams,
    between('start_ns', ns(sinceNs, outer[0]), ns(untilNs, outer[1])),
    `held_ns >= ${whole(Math.min(Math.ceil(minDurationNs), 2 ** 53))}`,
    functions && `arrayExists(fn -> ${functions}, fns)`,
  );
  const records = from(selection, 'stalls', where);
  const found = await connection.select<{ stream: bigint; start_ns: bigint; held_ns: bigint; stack: string }>(
    `SELECT stream, start_ns, held_ns, stack ${records} ORDER BY held_ns DESC LIMIT ${MAX_STALLS}`,
  );
  const runOf = await runsOf(selection, found);
  const stalls = found.map(({ stream, start_ns, held_ns, stack }) => ({
    run: runOf(stream),
    startNs: start_ns,
    heldNs: Number(held_ns),
    ...decodeStack(stack),
  }));
  const unlistedStalls = found.length < MAX_STALLS ? 0 : (await totalOf(selection, 'count()', records)) - MAX_STALLS;
  return { stalls, leftOut: unlistedStalls > 0 ? { unlistedStalls } : undefined };
}

export async function listErrorGroups(selection: Selection): Promise<{ groups: ErrorGroup[]; leftOut?: LeftOut }> {
  const records = from(selection, 'calls', all(selection.rows, selection.functions, FAILED, "error_group != ''"));
  const columns = CALL_COLUMNS.split(', ');
  const latest = columns.map((column) => `argMax(${column}, (start_ns, stream, number)) AS latest_${column}`);
  const found = await selection.connection.select<
    Record<string, never> & { error_group: string; calls: bigint; firstNs: bigint }
  >(
    `SELECT error_group, sum(weight) AS calls, min(start_ns) AS firstNs, ${latest} ${records}
     GROUP BY fn, error_group ORDER BY calls DESC LIMIT ${MAX_ERROR_GROUPS}`,
  );
  const examples = found.map(
    (group) =>
      Object.fromEntries(columns.map((column) => [column, group[`latest_${column}`]])) as unknown as StoredCall,
  );
  const [labelOf, runOf] = await Promise.all([
    selection.directory.labels(examples.map(({ fn }) => fn)),
    runsOf(selection, examples),
  ]);
  const groups = found.map(({ error_group, calls, firstNs }, at) => {
    const stored = examples[at];
    const example = { ...callOf(stored, labelOf(stored.fn)), index: Number(stored.number), run: runOf(stored.stream) };
    const [type, message] = JSON.parse(error_group);
    const { name, file, line, startNs } = example;
    return { name, file, line, type, message, count: Number(calls), firstNs, lastNs: startNs, example };
  });
  if (groups.length < MAX_ERROR_GROUPS) return { groups };
  const listed = groups.reduce((sum, { count }) => sum + count, 0);
  const ungroupedErrors = (await totalOf(selection, 'sum(weight)', records)) - listed;
  return { groups, leftOut: ungroupedErrors > 0 ? { ungroupedErrors } : undefined };
}
