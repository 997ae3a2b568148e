/** The names of the files in a store's folder. */
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { errorCode, isStale, mayBeGone, statOf, succeeds } from './file-errors.ts';

/**
 * `log`: a writer may still append to it. `rows`: finished. `archive`: finished, and its rows have expired but for the
 * slowest calls.
 */
export type SegmentState = 'log' | 'rows' | 'archive';

export interface SegmentName {
  /** The time at which it was begun, then a random part. Segments are read in the order of their ids. */
  id: string;
  /** Of `rows`: how often its content has been merged. Of an `archive`: the finest level of its rollups. */
  grade: number;
  state: SegmentState;
}

export interface SegmentFile extends SegmentName {
  path: string;
}

const SEGMENT_NAME = /^(\d{14}-[0-9a-z]{16})\.(\d{1,2})\.(log|rows|archive)$/;
/** A finished import, whose segments all appeared at once when the folder took this name. */
export const BATCH_SUFFIX = '.batch';
/** A folder that is not yet ready to take its real name. */
export const STAGING_SUFFIX = '.staging';

/** Not from `node:crypto`, whose loading would slow every start, nor from a `Math.random` that a test may have fixed. */
export function randomId(): string {
  const mixed = (Math.random() * 2 ** 32) ^ Number(process.hrtime.bigint() % 2n ** 32n) ^ (process.pid << 10);
  const part = (value: number): string => value.toString(36).padStart(8, '0');
  return part(Math.floor(Math.random() * 36 ** 8)) + part(mixed >>> 0);
}

/** Whether `randomId` can have made this. Its second half is below 2^32, and so begins with 00 or 01. */
export function isRandomId(name: string): boolean {
  return /^(?=.*[a-z])[0-9a-z]{8}0[01][0-9a-z]{6}$/.test(name);
}

let lastBegunMs = 0;

/** Ids made without a time sort in the order in which this thread made them. */
export function newSegmentId(begunMs?: number): string {
  if (begunMs === undefined) lastBegunMs = Math.max(lastBegunMs + 1, Math.floor(Date.now()));
  return `${String(begunMs ?? lastBegunMs).padStart(14, '0')}-${randomId()}`;
}

export function begunMsOf({ id }: SegmentName): number {
  return Number(id.slice(0, 14));
}

export function fileNameOf({ id, grade, state }: SegmentName): string {
  return `${id}.${grade}.${state}`;
}

function isSegmentName(name: string): boolean {
  return SEGMENT_NAME.test(name);
}

/** Ours begin with a 0 until the year 2286. Those of migrations and backups begin with a year. */
export function beginsWithEpochMs(name: string): boolean {
  return /^0\d{13}-/.test(name);
}

export function isOwnFolder(dir: string, name: string, suffix: string): boolean {
  const isNamed = name.endsWith(suffix) && /^\d{14}-[0-9a-z]{16}\.[a-z]+$/.test(name);
  return isNamed && statOf(join(dir, name))?.isDirectory() === true;
}

/** Empty when the folder does not exist. */
export function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || isStale(error)) return [];
    throw error;
  }
}

/**
 * In order of id. A segment that is being renamed may be listed twice, or not at all. A backup can keep a log beside
 * the finished segment that it became, and then the finished one comes first.
 */
export function listSegments(dir: string): SegmentFile[] {
  const files: SegmentFile[] = [];
  const add = (folder: string, name: string): void => {
    const match = SEGMENT_NAME.exec(name);
    if (!match) return;
    files.push({ id: match[1], grade: Number(match[2]), state: match[3] as SegmentState, path: join(folder, name) });
  };
  for (const name of namesIn(dir)) {
    const path = join(dir, name);
    if (!isOwnFolder(dir, name, BATCH_SUFFIX)) add(dir, name);
    else if (!succeeds(() => namesIn(path).forEach((inner) => void add(path, inner)))) {
      // It stands for the segments inside it, and opening it tells why they cannot be read.
      files.push({ id: name.slice(0, -BATCH_SUFFIX.length), grade: 0, state: 'rows', path });
    }
  }
  const isLog = ({ state }: SegmentFile): number => Number(state === 'log');
  return files.sort((a, b) => (a.id < b.id ? -1 : a.id > b.id ? 1 : isLog(a) - isLog(b)));
}

/** Segments, imports, and the output of compaction. */
const IGNORED_AMONG_OTHERS = `/0${'[0-9]'.repeat(13)}-*\n/maintenance/*/0${'[0-9]'.repeat(13)}-*\n`;

export function createFolder(dir: string): void {
  mkdirSync(dir, { recursive: true });
  // In a folder that holds someone's own files, ignoring everything would hide those from git.
  const names = readdirSync(dir);
  if (names.includes('.gitignore')) return;
  const patterns = names.every(beginsWithEpochMs) ? '*\n' : IGNORED_AMONG_OTHERS;
  try {
    writeFileSync(join(dir, '.gitignore'), patterns, { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

/** Makes the names in a folder durable, where the system allows a folder to be synced. */
export function syncFolder(dir: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(dir, 'r');
    fsyncSync(fd);
  } catch (error) {
    if (!['EPERM', 'EISDIR', 'EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Moves a finished import's segments up among the others. Anyone may finish what another began. */
export function unpackBatch(dir: string, batch: string): void {
  try {
    for (const name of namesIn(batch).filter(isSegmentName)) renameSync(join(batch, name), join(dir, name));
  } catch (error) {
    if (!mayBeGone(error)) throw error;
  }
  succeeds(() => rmdirSync(batch));
}

/** Deletes the unfinished segments in a folder that we made. Anything else that was put there stays. */
export function discardSegmentsIn(folder: string): void {
  for (const name of namesIn(folder).filter(isSegmentName)) succeeds(() => unlinkSync(join(folder, name)));
}
