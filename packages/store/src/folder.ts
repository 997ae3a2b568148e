/** The names of the files in a store's folder. */
import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, renameSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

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

export function isOwnFolder(name: string, suffix: string): boolean {
  return name.endsWith(suffix) && /^\d{14}-[0-9a-z]{16}\.[a-z]+$/.test(name);
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Empty when the folder does not exist. */
export function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

/** In order of id. A segment that is being renamed may be listed twice, or not at all. */
export function listSegments(dir: string): SegmentFile[] {
  const files: SegmentFile[] = [];
  const add = (folder: string, name: string): void => {
    const match = SEGMENT_NAME.exec(name);
    if (!match) return;
    files.push({ id: match[1], grade: Number(match[2]), state: match[3] as SegmentState, path: join(folder, name) });
  };
  for (const name of namesIn(dir)) {
    if (isOwnFolder(name, BATCH_SUFFIX)) for (const inner of namesIn(join(dir, name))) add(join(dir, name), inner);
    else add(dir, name);
  }
  return files.sort((a, b) => (a.id < b.id ? -1 : a.id > b.id ? 1 : 0));
}

export function createFolder(dir: string): void {
  mkdirSync(dir, { recursive: true });
  // In a folder that holds someone's own files, ignoring everything would hide those from git.
  const isOurs = (name: string): boolean => /^(\d{14}-|maintenance)/.test(name);
  const names = readdirSync(dir);
  if (names.includes('.gitignore')) return;
  const patterns = names.every(isOurs) ? '*\n' : `/${'[0-9]'.repeat(14)}-*\n/maintenance\n`;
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
    for (const name of namesIn(batch)) renameSync(join(batch, name), join(dir, name));
    rmdirSync(batch);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
}
