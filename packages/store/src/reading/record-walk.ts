/** Finds the records of a segment: from its index, or, when it has none that can be read, by walking the file. */
import { type Cursor, cursorOver, Damage, skip, takeCount } from '../format/bytes.ts';
import {
  bodyStart,
  CHUNK_BYTES,
  END_RECORD,
  END_RECORD_BYTES,
  INDEX_RECORD,
  MAX_BODY_BYTES,
  PREAMBLE_BYTES,
  RECORD_HEADER_BYTES,
  RECORD_MARKER,
  type RecordPlace,
  recordEnd,
} from '../format/record.ts';
import { type ReadBytes, readHead } from './record-reader.ts';

export interface SegmentRecord extends RecordPlace {
  kind: number;
  head: Cursor;
}

const MARKER_BYTES = Buffer.from([RECORD_MARKER & 255, RECORD_MARKER >> 8]);
const SEARCH_BYTES = 65_536;
/** Chance makes one in 64 KiB. A file with more than this in one damaged stretch is no segment, and is given up. */
const MAX_FALSE_MARKERS = 2048;

/** Undefined unless a whole record with a sound head starts at `offset`. */
export function recordAt(
  read: ReadBytes,
  offset: number,
  size: number,
  assumedLength?: number,
): SegmentRecord | undefined {
  if (size - offset < RECORD_HEADER_BYTES) return undefined;
  try {
    const header = read(offset, RECORD_HEADER_BYTES);
    if (header.length < RECORD_HEADER_BYTES || header.readUInt16LE(0) !== RECORD_MARKER) return undefined;
    const place = { offset, length: assumedLength ?? header.readUInt32LE(3) };
    if (place.length <= 0 || place.length > MAX_BODY_BYTES || recordEnd(place) > size) return undefined;
    return { kind: header[2], offset, length: place.length, head: readHead(read, header[2], place) };
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

function nextRecord(read: ReadBytes, from: number, size: number): SegmentRecord | undefined {
  let tries = MAX_FALSE_MARKERS;
  for (let offset = from; offset < size; offset += SEARCH_BYTES - 1) {
    const bytes = read(offset, Math.min(SEARCH_BYTES, size - offset));
    for (let at = bytes.indexOf(MARKER_BYTES); at >= 0; at = bytes.indexOf(MARKER_BYTES, at + 1)) {
      const record = recordAt(read, offset + at, size);
      if (record || --tries === 0) return record;
    }
  }
  return undefined;
}

/** Whether the rest of the file is the beginning of a record, as a write in progress or a killed writer leaves it. */
function isTorn(read: ReadBytes, offset: number, size: number): boolean {
  const rest = size - offset;
  const header = read(offset, Math.min(RECORD_HEADER_BYTES, rest));
  if (header.length < RECORD_HEADER_BYTES) return true;
  if (header.readUInt16LE(0) !== RECORD_MARKER || recordEnd({ offset, length: header.readUInt32LE(3) }) <= size)
    return false;
  // A whole record whose length was damaged looks the same, but for its checksum.
  const chunks = Math.ceil((rest - RECORD_HEADER_BYTES) / (CHUNK_BYTES + 4));
  return recordAt(read, offset, size, rest - bodyStart(chunks * CHUNK_BYTES)) === undefined;
}

/** Returns the offset from which to go on when the file has grown. */
export function walkRecords(
  read: ReadBytes,
  from: number,
  size: number,
  visit: (record: SegmentRecord) => void,
  damaged: (offset: number) => void,
): number {
  let offset = from;
  while (offset < size) {
    let record = recordAt(read, offset, size);
    if (!record) {
      record = nextRecord(read, offset + 1, size);
      if (record || !isTorn(read, offset, size)) damaged(offset);
      if (!record) break;
    }
    visit(record);
    offset = recordEnd(record);
  }
  return offset;
}

/** Every record that the index lists, or undefined if there is no sound index. */
export function indexedRecords(read: ReadBytes, size: number): SegmentRecord[] | undefined {
  if (size < PREAMBLE_BYTES + END_RECORD_BYTES) return undefined;
  const end = recordAt(read, size - END_RECORD_BYTES, size);
  if (end?.kind !== END_RECORD || end.head.end - end.head.at !== 6) return undefined;
  const indexOffset = end.head.bytes.readUIntLE(end.head.at, 6);
  const index = indexOffset < size ? recordAt(read, indexOffset, size) : undefined;
  if (index?.kind !== INDEX_RECORD) return undefined;
  const records: SegmentRecord[] = [];
  try {
    for (let cursor = index.head, floor = PREAMBLE_BYTES; cursor.at < cursor.end; ) {
      const kind = takeCount(cursor, 255);
      const offset = takeCount(cursor, size);
      const length = takeCount(cursor, MAX_BODY_BYTES);
      const start = skip(cursor, takeCount(cursor, length));
      const record = { kind, offset, length, head: cursorOver(cursor.bytes, start, cursor.at) };
      if (offset < floor || recordEnd(record) > indexOffset) return undefined;
      floor = recordEnd(record);
      records.push(record);
    }
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
  return records;
}
