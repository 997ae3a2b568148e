/** The producer's side of the ring. */
import { BATCH_RECORDS, DROPPED, HEAD, RING_RECORDS, TAIL } from '../../shared-memory/layout.ts';
import { drainer } from './drain.ts';
import { control, counts } from './start-up.ts';

/** The flusher's position is looked at once in this many records, since an atomic load costs a fifth of a call. */
const CHECK_EVERY = 4096;

/** The head may advance to here without a look at the tail. One more record always fits, for an extension. */
const limit = new Int32Array(new ArrayBuffer(4));

function recordsWaiting(): number {
  return (control[HEAD] - Atomics.load(control, TAIL)) | 0;
}

/** Called at each look at the tail, so that a second reader can keep up. */
export const ringWatcher: { check: (() => void) | undefined } = { check: undefined };

function checkRoom(records: number): boolean {
  ringWatcher.check?.();
  if (recordsWaiting() >= BATCH_RECORDS) drainer.request();
  if (recordsWaiting() >= RING_RECORDS - records) drainer.waitForRoom(records);
  const room = RING_RECORDS - 1 - recordsWaiting();
  if (room < records) {
    counts[DROPPED]++;
    return false;
  }
  limit[0] = control[HEAD] + Math.min(room, CHECK_EVERY);
  return true;
}

/** Whether a record and its extension can be written at the head. If not, the call has been counted as a drop. */
export const reserve = (): boolean => ((limit[0] - control[HEAD]) | 0) > 0 || checkRoom(1);

/** The same, for this many records ahead of a row. */
export function reserveMany(records: number): boolean {
  return ((limit[0] - control[HEAD]) | 0) > records || checkRoom(records + 1);
}
