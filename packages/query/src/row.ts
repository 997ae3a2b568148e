/** Rows as objects, for callers that want them one at a time. */
import { joinEpoch, ROW_ERROR, ROW_RETURNED_PROMISE, ROW_UNFINISHED } from '@kronicler/store/rows';
import type { Call, Row } from './answers.ts';
import type { RowChunk } from './source.ts';

export function callOf({ baseMs, rows, details, paths, sites }: Omit<RowChunk, 'run' | 'index'>, row: number): Call {
  const { file, name, line } = sites[paths[rows.path[row]].site];
  const flags = rows.flags[row];
  const call: Call = {
    name,
    file,
    line,
    id: rows.id[row],
    parentId: rows.parentId[row],
    startNs: joinEpoch(baseMs, rows.startNs[row]),
    durationNs: rows.durationNs[row],
    selfNs: rows.selfNs[row],
    busyNs: rows.busyNs[row],
    weight: rows.weight[row],
    error: (flags & ROW_ERROR) !== 0,
    returnedPromise: (flags & ROW_RETURNED_PROMISE) !== 0,
    unfinished: (flags & ROW_UNFINISHED) !== 0,
  };
  const ofRow = details.size > 0 ? details.get(row) : undefined;
  if (ofRow) call.details = ofRow;
  return call;
}

export function rowOf(chunk: RowChunk, row: number): Row {
  const call = callOf(chunk, row) as Row;
  call.index = chunk.index[row];
  call.run = chunk.run;
  return call;
}
