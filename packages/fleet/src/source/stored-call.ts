/** A record of the calls table, and the call that it is. */
import type { Call, FunctionLabel, RunLabels } from '@kronicler/query';
import { ROW_ERROR, ROW_RETURNED_PROMISE, ROW_UNFINISHED } from '@kronicler/store/rows';
import { progressByKey } from '../clickhouse/progress.ts';
import type { Selection } from './selection.ts';

export interface StoredCall {
  stream: bigint;
  number: bigint;
  fn: bigint;
  path: bigint;
  line: number;
  start_ns: bigint;
  duration_ns: bigint;
  self_ns: bigint;
  busy_ns: bigint;
  flags: number;
  weight: number;
  id: number;
  parent_id: number;
  details: string;
}

export const CALL_COLUMNS: string =
  'stream, number, fn, path, line, start_ns, duration_ns, self_ns, busy_ns, flags, weight, id, parent_id, details';

export function callOf(stored: StoredCall, { name, file }: FunctionLabel): Call {
  const { line, id, weight, flags, details } = stored;
  return {
    name,
    file,
    line,
    id,
    parentId: stored.parent_id,
    startNs: stored.start_ns,
    durationNs: Number(stored.duration_ns),
    selfNs: Number(stored.self_ns),
    busyNs: Number(stored.busy_ns),
    weight,
    error: (flags & ROW_ERROR) !== 0,
    returnedPromise: (flags & ROW_RETURNED_PROMISE) !== 0,
    unfinished: (flags & ROW_UNFINISHED) !== 0,
    ...(details && { details: JSON.parse(details) }),
  };
}

const UNKNOWN_RUN: RunLabels = {
  id: 'unknown',
  service: '',
  release: '',
  host: '',
  pid: 0,
  threadId: 0,
  startedNs: 0n,
};

/** Returns a function that gives the run of any of these records' streams. */
export async function runsOf(
  { connection }: Selection,
  records: { stream: bigint }[],
): Promise<(stream: bigint) => RunLabels> {
  const found = await progressByKey(
    connection,
    records.map(({ stream }) => stream),
  );
  return (stream) => found.get(stream)?.run ?? UNKNOWN_RUN;
}
