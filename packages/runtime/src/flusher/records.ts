import type { RowBatch } from '@kronicler/store/writing';
import {
  EXTENSION_BUSY,
  EXTENSION_SELF,
  EXTENSION_WEIGHT,
  PATH_SHIFT,
  RECORD_COVERED,
  RECORD_DURATION,
  RECORD_EXTENDED,
  RECORD_ID,
  RECORD_PARENT_ID,
  RECORD_PATH,
  RECORD_START,
  RING_MASK,
  type SharedMemory,
} from '../layout.ts';

/** Copies records from `tail` into `rows`, until `head` or until it is full. Returns the position reached. */
export function copyRecords(memory: SharedMemory, tail: number, head: number, rows: RowBatch): number {
  const { ringWords, ringDoubles } = memory;
  const { path, flags, id, parentId, startNs, durationNs, selfNs, busyNs, weight } = rows;
  const available = (head - tail) | 0;
  const first = tail & RING_MASK;
  let taken = 0;
  let row = rows.count;
  for (; taken < available && row < path.length; row++) {
    const record = (first + taken++) & RING_MASK;
    const pathWord = ringWords[record * 8 + RECORD_PATH];
    const duration = ringDoubles[record * 4 + RECORD_DURATION];
    path[row] = pathWord >>> PATH_SHIFT;
    flags[row] = pathWord & (RECORD_EXTENDED - 1);
    id[row] = ringWords[record * 8 + RECORD_ID];
    parentId[row] = ringWords[record * 8 + RECORD_PARENT_ID];
    startNs[row] = ringDoubles[record * 4 + RECORD_START];
    durationNs[row] = duration;
    if (pathWord & RECORD_EXTENDED) {
      const extension = (first + taken++) & RING_MASK;
      selfNs[row] = Math.max(0, Math.min(duration, ringDoubles[extension * 4 + EXTENSION_SELF]));
      busyNs[row] = Math.min(duration, ringDoubles[extension * 4 + EXTENSION_BUSY]);
      weight[row] = ringWords[extension * 8 + EXTENSION_WEIGHT] || 1;
    } else {
      selfNs[row] = duration - ringWords[record * 8 + RECORD_COVERED];
      busyNs[row] = duration;
      weight[row] = 1;
    }
  }
  rows.count = row;
  return (tail + taken) | 0;
}
