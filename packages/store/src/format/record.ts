/** The outer layer of a segment: the file's preamble, and the checksummed records that follow it. */
import { crc32 } from 'node:zlib';
import { putBytes, putVarint, reserve, type Sink } from './bytes.ts';

export const MAGIC = 'KRONICLR';
export const FORMAT_VERSION = 1;
export const PREAMBLE_BYTES = 12;

export const RECORD_MARKER = 0xb7c9;
/** Marker (2), kind (1) and body length (4). */
export const RECORD_HEADER_BYTES = 7;
/** Each chunk of a body has its own checksum, so that one page can be read and checked without the rest. */
export const CHUNK_BYTES = 8192;
export const MAX_BODY_BYTES: number = 2 ** 27;

export const SEGMENT_RECORD = 1;
export const STREAM_RECORD = 2;
export const DICTIONARY_RECORD = 3;
export const BLOCK_RECORD = 4;
export const ROLLUP_RECORD = 5;
export const STALL_RECORD = 6;
export const INDEX_RECORD = 7;
export const END_RECORD = 8;
export const EXTENT_RECORD = 9;
/** A header, one checksum, a head length and the index's offset in six bytes. */
export const END_RECORD_BYTES: number = RECORD_HEADER_BYTES + 4 + 1 + 6;

/** Where a record starts in its file, and the length of its body. */
export interface RecordPlace {
  offset: number;
  length: number;
}

/** The version is followed by its complement, which tells a newer format from a flipped bit. */
export function putPreamble(sink: Sink): void {
  reserve(sink, PREAMBLE_BYTES);
  sink.length += sink.bytes.write(MAGIC, sink.length, 'latin1');
  sink.length = sink.bytes.writeUInt16LE(FORMAT_VERSION, sink.length);
  sink.length = sink.bytes.writeUInt16LE(FORMAT_VERSION ^ 0xffff, sink.length);
}

/** Undefined when these bytes are no preamble. */
export function versionOf(preamble: Buffer): number | undefined {
  if (preamble.length < PREAMBLE_BYTES || preamble.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  const version = preamble.readUInt16LE(8);
  return (version ^ 0xffff) === preamble.readUInt16LE(10) ? version : undefined;
}

/** From the start of a record to the start of its body. */
export function bodyStart(length: number): number {
  return RECORD_HEADER_BYTES + 4 * Math.ceil(length / CHUNK_BYTES);
}

export function recordEnd({ offset, length }: RecordPlace): number {
  return offset + bodyStart(length) + length;
}

/** The seed ties a chunk to its record's header and place, so that a name which spells a record is never taken for one. */
export function checksum(chunk: Uint8Array, kind: number, { offset, length }: RecordPlace): number {
  return crc32(chunk, (offset ^ Math.imul(length, 0x9e3779b1) ^ (kind << 24)) >>> 0);
}

/** Appends a record that will lie at `offset` in its file. The head says what the record holds; pages hold the bulk. */
export function putRecord(sink: Sink, offset: number, kind: number, head: Buffer, pages?: Buffer): RecordPlace {
  let length = 1 + head.length + (pages?.length ?? 0);
  for (let rest = head.length; rest > 127; rest >>>= 7) length++;
  if (length > MAX_BODY_BYTES) throw new RangeError(`A frame of ${length} bytes is over the store's limit of 128 MiB.`);
  const place = { offset, length };
  const start = sink.length;
  const body = start + bodyStart(length);
  reserve(sink, body - start + length);
  sink.bytes.writeUInt16LE(RECORD_MARKER, start);
  sink.bytes[start + 2] = kind;
  sink.bytes.writeUInt32LE(length, start + 3);
  sink.length = body;
  putVarint(sink, head.length);
  putBytes(sink, head);
  if (pages) putBytes(sink, pages);
  for (let at = body, slot = start + RECORD_HEADER_BYTES; at < sink.length; at += CHUNK_BYTES, slot += 4) {
    const chunk = sink.bytes.subarray(at, Math.min(sink.length, at + CHUNK_BYTES));
    sink.bytes.writeUInt32LE(checksum(chunk, kind, place), slot);
  }
  return place;
}
