/** Puts a call's details in the ring, just ahead of its row. */
import type { RowDetails } from '@kronicler/store/rows';
import {
  DETAILS_BYTES,
  HEAD,
  RECORD_BYTES,
  RECORD_DETAILS,
  RECORD_ID,
  RECORD_PATH,
  RING_MASK,
} from '../../shared-memory/layout.ts';
import { putByteText, toByteText } from '../../shared-memory/utf8.ts';
import { reserveMany } from '../probes/ring.ts';
import { control, ringWords } from '../probes/start-up.ts';

/** The store takes 64 KiB. With every text cut this short, the most arguments and marks still fit. */
const MAX_BYTES = 60_000;
const SHORT_TEXT = 24;

const { stringify } = JSON;
const ringBytes = new Uint8Array(ringWords.buffer);

function encode(details: RowDetails): string {
  let bytes = toByteText(stringify(details));
  for (let length = 1024; bytes.length > MAX_BYTES; length = Math.max(SHORT_TEXT, length >> 1)) {
    const cut = (_: string, value: unknown): unknown =>
      typeof value === 'string' && value.length > length ? `${value.slice(0, length - 1)}…` : value;
    bytes = toByteText(stringify(details, cut));
    if (length === SHORT_TEXT) break;
  }
  return bytes;
}

/** Returns false, having counted a drop, if the details and the row after them do not fit. */
export function writeDetails(id: number, details: RowDetails): boolean {
  if (Object.keys(details).length === 0) return true;
  const bytes = encode(details);
  const records = 1 + Math.ceil(bytes.length / RECORD_BYTES);
  if (!reserveMany(records)) return false;

  const head = control[HEAD];
  const record = head & RING_MASK;
  ringWords[record * 8 + RECORD_PATH] = RECORD_DETAILS;
  ringWords[record * 8 + RECORD_ID] = id;
  ringWords[record * 8 + DETAILS_BYTES] = bytes.length;
  putByteText(ringBytes, ((head + 1) & RING_MASK) * RECORD_BYTES, bytes);
  control[HEAD] = head + records;
  return true;
}
