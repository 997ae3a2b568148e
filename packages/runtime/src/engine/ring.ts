/** The producer's side of the ring. */
import { BATCH_RECORDS, DROPPED, HEAD, RING_RECORDS, TAIL } from '../layout.ts';
import { requestDrain, waitForRoom } from './drain.ts';
import { control, counts } from './start-up.ts';

/** The flusher's position is looked at once in this many records, since an atomic load costs a fifth of a call. */
const CHECK_EVERY = 4096;

/** The head may advance to here without a look at the tail. One more record always fits, for an extension. */
const limit = new Int32Array(new ArrayBuffer(4));

function recordsWaiting(): number {
  return (control[HEAD] - Atomics.load(control, TAIL)) | 0;
}

function checkRoom(): boolean {
  if (recordsWaiting() >= BATCH_RECORDS) requestDrain();
  if (recordsWaiting() >= RING_RECORDS - 1) waitForRoom();
  const room = RING_RECORDS - 1 - recordsWaiting();
  if (room <= 0) {
    counts[DROPPED]++;
    return false;
  }
  limit[0] = control[HEAD] + Math.min(room, CHECK_EVERY);
  return true;
}

/** Whether a record and its extension can be written at the head. If not, the call has been counted as a drop. */
export const reserve = (): boolean => ((limit[0] - control[HEAD]) | 0) > 0 || checkRoom();
