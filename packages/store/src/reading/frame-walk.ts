/** Finds the frames of a segment: from its index, or, when it has none that can be read, by walking the file. */
import { type Cursor, cursorOver, Damage, skip, takeCount } from '../format/bytes.ts';
import {
  bodyStart,
  CHUNK_BYTES,
  END_FRAME,
  END_FRAME_BYTES,
  FRAME_HEADER_BYTES,
  FRAME_MARKER,
  type FramePlace,
  frameEnd,
  INDEX_FRAME,
  MAX_BODY_BYTES,
  PREAMBLE_BYTES,
} from '../format/frame.ts';
import { type ReadBytes, readHead } from './frame-reader.ts';

export interface Frame extends FramePlace {
  kind: number;
  head: Cursor;
}

const MARKER_BYTES = Buffer.from([FRAME_MARKER & 255, FRAME_MARKER >> 8]);
const SEARCH_BYTES = 65_536;
/** Chance makes one in 64 KiB. A file with more than this in one damaged stretch is no segment, and is given up. */
const MAX_FALSE_MARKERS = 2048;

/** Undefined unless a whole frame with a sound head starts at `offset`. */
export function frameAt(read: ReadBytes, offset: number, size: number, assumedLength?: number): Frame | undefined {
  if (size - offset < FRAME_HEADER_BYTES) return undefined;
  try {
    const header = read(offset, FRAME_HEADER_BYTES);
    if (header.length < FRAME_HEADER_BYTES || header.readUInt16LE(0) !== FRAME_MARKER) return undefined;
    const place = { offset, length: assumedLength ?? header.readUInt32LE(3) };
    if (place.length <= 0 || place.length > MAX_BODY_BYTES || frameEnd(place) > size) return undefined;
    return { kind: header[2], offset, length: place.length, head: readHead(read, header[2], place) };
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

function nextFrame(read: ReadBytes, from: number, size: number): Frame | undefined {
  let tries = MAX_FALSE_MARKERS;
  for (let offset = from; offset < size; offset += SEARCH_BYTES - 1) {
    const bytes = read(offset, Math.min(SEARCH_BYTES, size - offset));
    for (let at = bytes.indexOf(MARKER_BYTES); at >= 0; at = bytes.indexOf(MARKER_BYTES, at + 1)) {
      const frame = frameAt(read, offset + at, size);
      if (frame || --tries === 0) return frame;
    }
  }
  return undefined;
}

/** Whether the rest of the file is the beginning of a frame, as a write in progress or a killed writer leaves it. */
function isTorn(read: ReadBytes, offset: number, size: number): boolean {
  const rest = size - offset;
  const header = read(offset, Math.min(FRAME_HEADER_BYTES, rest));
  if (header.length < FRAME_HEADER_BYTES) return true;
  if (header.readUInt16LE(0) !== FRAME_MARKER || frameEnd({ offset, length: header.readUInt32LE(3) }) <= size)
    return false;
  // A whole frame whose length was damaged looks the same, but for its checksum.
  const chunks = Math.ceil((rest - FRAME_HEADER_BYTES) / (CHUNK_BYTES + 4));
  return frameAt(read, offset, size, rest - bodyStart(chunks * CHUNK_BYTES)) === undefined;
}

/** Returns the offset from which to go on when the file has grown. */
export function walkFrames(
  read: ReadBytes,
  from: number,
  size: number,
  visit: (frame: Frame) => void,
  damaged: (offset: number) => void,
): number {
  let offset = from;
  while (offset < size) {
    let frame = frameAt(read, offset, size);
    if (!frame) {
      frame = nextFrame(read, offset + 1, size);
      if (frame || !isTorn(read, offset, size)) damaged(offset);
      if (!frame) break;
    }
    visit(frame);
    offset = frameEnd(frame);
  }
  return offset;
}

/** Every frame that the index lists, or undefined if there is no sound index. */
export function indexedFrames(read: ReadBytes, size: number): Frame[] | undefined {
  if (size < PREAMBLE_BYTES + END_FRAME_BYTES) return undefined;
  const end = frameAt(read, size - END_FRAME_BYTES, size);
  if (end?.kind !== END_FRAME || end.head.end - end.head.at !== 6) return undefined;
  const indexOffset = end.head.bytes.readUIntLE(end.head.at, 6);
  const index = indexOffset < size ? frameAt(read, indexOffset, size) : undefined;
  if (index?.kind !== INDEX_FRAME) return undefined;
  const frames: Frame[] = [];
  try {
    for (let cursor = index.head, floor = PREAMBLE_BYTES; cursor.at < cursor.end; ) {
      const kind = takeCount(cursor, 255);
      const offset = takeCount(cursor, size);
      const length = takeCount(cursor, MAX_BODY_BYTES);
      const start = skip(cursor, takeCount(cursor, length));
      const frame = { kind, offset, length, head: cursorOver(cursor.bytes, start, cursor.at) };
      if (offset < floor || frameEnd(frame) > indexOffset) return undefined;
      floor = frameEnd(frame);
      frames.push(frame);
    }
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
  return frames;
}
