/** Turns a source's columnar chunks into small batches of records. */

import type { FunctionId, FunctionStats, RowChunk, RowStream } from '@kronicler/query';
import { PATH_RECURSIVE, PATH_TRUNCATED, ROW_ERROR, ROW_RETURNED_PROMISE, ROW_UNFINISHED } from '@kronicler/store/rows';
import { type CallRecord, joinCallers, UNKNOWN_CALLERS } from '../call-record.ts';

/** Small enough for a batch and its text to die young, even when call paths are deep. */
const BATCH_ROWS = 512;

export interface IndexedCall extends CallRecord {
  index: number;
}

/** Why the times of some calls are not what they seem. */
export type Inexact = Pick<FunctionStats, 'sampled' | 'returnedPromises' | 'unfinished'>;

interface CallBatches {
  batches: AsyncIterable<IndexedCall[]>;
  /** It grows as the batches are read. */
  tally: Inexact & { rows: number };
}

function callersOf({ paths, sites }: RowChunk, path: number): string {
  const callers: FunctionId[] = [];
  let top = paths[path];
  for (; top.parent !== 0; top = paths[top.parent]) callers.push(sites[paths[top.parent].site]);
  if (top.flags & PATH_TRUNCATED) callers.push(UNKNOWN_CALLERS);
  return joinCallers(callers.reverse(), sites[paths[path].site].file);
}

function recordOf(chunk: RowChunk, row: number, baseNs: bigint, callers: string): IndexedCall {
  const { rows, run } = chunk;
  const path = chunk.paths[rows.path[row]];
  const { name, file, line, marked } = chunk.sites[path.site];
  const flags = rows.flags[row];
  return {
    index: chunk.index[row],
    name,
    file,
    line,
    startNs: baseNs + BigInt(rows.startNs[row]),
    durationNs: rows.durationNs[row],
    selfNs: rows.selfNs[row],
    busyNs: rows.busyNs[row],
    error: (flags & ROW_ERROR) !== 0,
    weight: rows.weight[row],
    returnedPromise: (flags & ROW_RETURNED_PROMISE) !== 0,
    unfinished: (flags & ROW_UNFINISHED) !== 0,
    marked,
    recursive: (path.flags & PATH_RECURSIVE) !== 0,
    callers,
    details: chunk.details.get(row),
    id: rows.id[row],
    parentId: rows.parentId[row],
    service: run.service,
    release: run.release,
    host: run.host,
    run: run.id,
    pid: run.pid,
    thread: run.threadId,
  };
}

export function callBatches(stream: RowStream, onBatch?: (rows: number) => void): CallBatches {
  const tally = { rows: 0, sampled: false, returnedPromises: 0, unfinished: 0 };
  async function* batches(): AsyncGenerator<IndexedCall[]> {
    for await (const chunk of stream.chunks) {
      const baseNs = BigInt(chunk.baseMs) * 1_000_000n;
      const callersByPath = new Map<number, string>();
      for (let first = 0; first < chunk.rows.count; first += BATCH_ROWS) {
        const batch: IndexedCall[] = [];
        for (let row = first; row < Math.min(chunk.rows.count, first + BATCH_ROWS); row++) {
          const path = chunk.rows.path[row];
          let callers = callersByPath.get(path);
          if (callers === undefined) {
            callers = callersOf(chunk, path);
            callersByPath.set(path, callers);
          }
          const record = recordOf(chunk, row, baseNs, callers);
          tally.sampled ||= record.weight > 1;
          if (record.returnedPromise) tally.returnedPromises++;
          if (record.unfinished) tally.unfinished++;
          batch.push(record);
        }
        tally.rows += batch.length;
        onBatch?.(tally.rows);
        yield batch;
      }
    }
  }
  return { batches: batches(), tally };
}
