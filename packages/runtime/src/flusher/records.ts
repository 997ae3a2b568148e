import type { RowBatch, RowDetails } from '@kronicler/store/rows';
import {
  DETAILS_BYTES,
  EXTENSION_BUSY,
  EXTENSION_SELF,
  EXTENSION_WEIGHT,
  PATH_SHIFT,
  RECORD_BYTES,
  RECORD_COVERED,
  RECORD_DETAILS,
  RECORD_DURATION,
  RECORD_EXTENDED,
  RECORD_ID,
  RECORD_PARENT_ID,
  RECORD_PATH,
  RECORD_START,
  RING_MASK,
  type SharedMemory,
} from '../shared-memory/layout.ts';
import { takeJson } from '../shared-memory/utf8.ts';

/** Copies records from `tail` into its rows, until `head` or until they are full. Returns the position reached. */
export type RecordReader = (tail: number, head: number) => number;

export function createRecordReader(
  memory: SharedMemory,
  rows: RowBatch,
  onDetails: (row: number, details: RowDetails) => void,
): RecordReader {
  const { ringWords, ringDoubles } = memory;
  const ringBytes = new Uint8Array(ringWords.buffer);
  /** Details wait here for their row, which may come in a later batch. */
  let details: RowDetails = {};
  let detailsId = 0;

  /** Returns how many records the text takes. */
  function readDetails(record: number): number {
    const length = ringWords[record * 8 + DETAILS_BYTES];
    const start = ((record + 1) & RING_MASK) * RECORD_BYTES;
    details = takeJson(ringBytes, start, length) as RowDetails;
    detailsId = ringWords[record * 8 + RECORD_ID];
    return Math.ceil(length / RECORD_BYTES);
  }

  return (tail, head) => {
    const { path, flags, id, parentId, startNs, durationNs, selfNs, busyNs, weight } = rows;
    const available = (head - tail) | 0;
    const first = tail & RING_MASK;
    let taken = 0;
    let row = rows.count;
    while (taken < available && row < path.length) {
      const record = (first + taken++) & RING_MASK;
      const pathWord = ringWords[record * 8 + RECORD_PATH];
      if (pathWord === RECORD_DETAILS) {
        taken += readDetails(record);
        continue;
      }
      if (detailsId !== 0) {
        if (detailsId === ringWords[record * 8 + RECORD_ID]) onDetails(row, details);
        detailsId = 0;
      }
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
      row++;
    }
    rows.count = row;
    return (tail + taken) | 0;
  };
}
