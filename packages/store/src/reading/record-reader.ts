/** Reads checked bytes out of records. Nothing is allocated by a length until that length is known to fit the file. */
import { readSync } from 'node:fs';
import { type Cursor, Damage, takeCount } from '../format/bytes.ts';
import { type Pages, pagesIn } from '../format/pages.ts';
import { bodyStart, CHUNK_BYTES, checksum, RECORD_HEADER_BYTES, type RecordPlace } from '../format/record.ts';

/** Gives `length` bytes of a file, or fewer at its end. They stay valid. */
export type ReadBytes = (offset: number, length: number) => Buffer;

export function readAt(fd: number, offset: number, length: number, bytes: Buffer = Buffer.allocUnsafe(length)): Buffer {
  let filled = 0;
  while (filled < length) {
    const count = readSync(fd, bytes, filled, length - filled, offset + filled);
    if (count === 0) return bytes.subarray(0, filled);
    filled += count;
  }
  return bytes;
}

/** Returns a function that gives part of a record's body, having checked the chunks that the part lies in. */
function openBody(read: ReadBytes, kind: number, place: RecordPlace): (start: number, end: number) => Cursor {
  const { offset, length } = place;
  const body = bodyStart(length);
  const exactly = (at: number, count: number): Buffer => {
    const bytes = read(offset + at, count);
    if (bytes.length < count) throw new Damage('the file ends inside a frame');
    return bytes;
  };
  const front = exactly(0, body + Math.min(length, CHUNK_BYTES));
  const check = (bytes: Buffer, origin: number): void => {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      const expected = front.readUInt32LE(RECORD_HEADER_BYTES + ((origin + at) / CHUNK_BYTES) * 4);
      const chunk = bytes.length <= CHUNK_BYTES ? bytes : bytes.subarray(at, at + CHUNK_BYTES);
      if (checksum(chunk, kind, place) !== expected) throw new Damage('a checksum does not match');
    }
  };
  let bytes = front.subarray(body);
  let origin = 0;
  check(bytes, 0);
  return (start, end) => {
    if (end > length) throw new Damage('a field runs past its frame');
    if (start < origin || end > origin + bytes.length) {
      const from = start - (start % CHUNK_BYTES);
      const loaded = exactly(body + from, Math.min(length, Math.ceil(end / CHUNK_BYTES) * CHUNK_BYTES) - from);
      check(loaded, from);
      bytes = loaded;
      origin = from;
    }
    return { bytes, at: start - origin, end: end - origin };
  };
}

function headRange(body: (start: number, end: number) => Cursor, length: number): [number, number] {
  const cursor = body(0, Math.min(length, 5));
  const headLength = takeCount(cursor, length);
  return [cursor.at, cursor.at + headLength];
}

export function readHead(read: ReadBytes, kind: number, place: RecordPlace): Cursor {
  const body = openBody(read, kind, place);
  return body(...headRange(body, place.length));
}

/** With `whole`, the record is read and checked at once, which is faster when most of its pages are wanted. */
export function readPages(read: ReadBytes, kind: number, place: RecordPlace, whole = false): Pages {
  const body = openBody(read, kind, place);
  const [, first] = headRange(body, place.length);
  if (whole) body(0, place.length);
  return pagesIn(place.length - first, (start, end) => body(first + start, first + end));
}
