/** Tells the segments that Kronicler wrote from whatever else has a name like theirs. It changes nothing. */
import { closeSync, openSync } from 'node:fs';
import { basename } from 'node:path';
import { errorCode, statOf } from '../file-errors.ts';
import { beginsWithEpochMs, listSegments, type SegmentFile } from '../folder.ts';
import { Damage } from '../format/bytes.ts';
import { takeSegmentHead } from '../format/heads.ts';
import { FORMAT_VERSION, MAGIC, PREAMBLE_BYTES, SEGMENT_RECORD, versionOf } from '../format/record.ts';
import { type ReadBytes, readAt } from '../reading/record-reader.ts';
import { indexedRecords, recordAt, walkRecords } from '../reading/record-walk.ts';

export interface Inspection {
  /** By path: why it must be left as it is. */
  untouched: Map<string, string>;
  /** The ids of the segments whose content another holds. */
  replaced: Set<string>;
}

/** How far a file with a damaged start is searched for a record. */
const SEARCHED_BYTES = 2 ** 20;

function hasRecord(read: ReadBytes, size: number): boolean {
  let found = indexedRecords(read, size) !== undefined;
  const see = (): void => {
    found = true;
  };
  if (!found) walkRecords(read, PREAMBLE_BYTES, Math.min(size, SEARCHED_BYTES), see, () => {});
  return found;
}

/** A kill or a power cut can leave a file empty, cut short or full of zeros. Then only its name shows that it is ours. */
function isBlank(read: ReadBytes, size: number): boolean {
  if (size > SEARCHED_BYTES * 64) return false;
  const bytes = read(0, size);
  return MAGIC.startsWith(bytes.toString('latin1', 0, MAGIC.length)) || bytes.every((byte) => byte === 0);
}

/** Reads only a segment's first record, or else the copy of it in the index. */
function replacedBy(read: ReadBytes, size: number): string[] {
  const record = recordAt(read, PREAMBLE_BYTES, size) ?? indexedRecords(read, size)?.[0];
  try {
    return record?.kind === SEGMENT_RECORD ? takeSegmentHead(record.head).replaces : [];
  } catch (error) {
    if (error instanceof Damage) return [];
    throw error;
  }
}

/** Returns why the file must be left alone, if it must. */
function inspect({ path, state, grade }: SegmentFile, replaced: Set<string>): string | undefined {
  const stats = statOf(path);
  if (!stats) return undefined;
  if (!stats.isFile()) return 'it is not a plain file';
  const fd = openSync(path, 'r');
  try {
    const read: ReadBytes = (offset, length) => readAt(fd, offset, length);
    const version = versionOf(read(0, PREAMBLE_BYTES));
    if (version === undefined) {
      const isOurs = hasRecord(read, stats.size) || (beginsWithEpochMs(basename(path)) && isBlank(read, stats.size));
      if (!isOurs) return 'nothing in it shows that Kronicler wrote it';
    } else if (version > FORMAT_VERSION) return 'a later release wrote it';
    if (state === 'archive' || grade > 0) for (const id of replacedBy(read, stats.size)) replaced.add(id);
    return undefined;
  } finally {
    closeSync(fd);
  }
}

export function inspectFolder(dir: string): Inspection {
  const inspection: Inspection = { untouched: new Map(), replaced: new Set() };
  for (const file of listSegments(dir)) {
    try {
      const reason = inspect(file, inspection.replaced);
      if (reason) inspection.untouched.set(file.path, reason);
    } catch (error) {
      const code = errorCode(error);
      // Having no descriptor to spare says nothing of the file, and what it replaces must not be missed.
      if (code === undefined || code === 'EMFILE' || code === 'ENFILE') throw error;
      if (code !== 'ENOENT') inspection.untouched.set(file.path, `it cannot be read (${code})`);
    }
  }
  return inspection;
}
