/** Decides the next piece of upkeep from the names, sizes and ages of files alone. */
import { statOf } from '../file-errors.ts';
import { listSegments, type SegmentFile } from '../folder.ts';
import { DAY_LEVEL, HOUR_LEVEL, LEVEL_MS, MINUTE_LEVEL } from '../format/heads.ts';
import { StoreError } from '../store-error.ts';
import { agesOf } from './age.ts';

export interface Retention {
  maxRawBytes: number;
  rollupDays: number;
}

export function retentionOf({ maxRawBytes = 2 ** 30, rollupDays = 90 }: Partial<Retention> = {}): Retention {
  for (const [name, limit] of Object.entries({ maxRawBytes, rollupDays })) {
    if (typeof limit !== 'number' || !(limit >= 0)) {
      throw new StoreError(`${name} must be a number from 0 up, or Infinity for no limit, but is ${String(limit)}.`);
    }
  }
  return { maxRawBytes, rollupDays };
}

const DAY_MS = LEVEL_MS[DAY_LEVEL];
/** A writer never appends to a log that it has left alone for this long. */
export const LOG_IDLE_MS = 60_000;
/** So one that is older than this is finished, whatever became of its writer. The margin is for clocks that differ. */
const LOG_ABANDONED_MS = 180_000;
const MINUTES_KEPT_MS = DAY_MS;
const HOURS_KEPT_MS = 14 * DAY_MS;
/** Files are merged this many at a time, so a row is rewritten once for each sixteenfold growth of its file. */
const FAN_IN = 16;
const ARCHIVE_FAN_IN = 8;
const MAX_ARCHIVE_MERGE_BYTES = 32 * 2 ** 20;
/** Every input's dictionary is held until the job ends. */
const MAX_EXPIRY_BYTES = 8 * 2 ** 20;
/** A log of small blocks is rewritten alone once it is this large. */
const LOOSE_BYTES = 2 ** 20;

/** The size at which a segment is full. Rows expire by the segment, so it is a small part of the cap. */
export function segmentBytes({ maxRawBytes }: Retention): number {
  return Math.min(32 * 2 ** 20, Math.max(16_384, maxRawBytes / 16));
}

export interface StoredFile extends SegmentFile {
  size: number;
  writtenMs: number;
  /** A writer may still append to it. */
  live: boolean;
}

export function surveyFolder(dir: string, nowMs: number): StoredFile[] {
  return listSegments(dir).flatMap((file, index, all) => {
    const stats = all[index - 1]?.id === file.id ? undefined : statOf(file.path);
    if (!stats?.isFile()) return [];
    const live = file.state === 'log' && nowMs - stats.mtimeMs < LOG_ABANDONED_MS;
    return [{ ...file, size: stats.size, writtenMs: stats.mtimeMs, live }];
  });
}

export type Job =
  | { kind: 'delete'; inputs: StoredFile[] }
  | { kind: 'repack'; inputs: StoredFile[] }
  | { kind: 'archive'; inputs: StoredFile[]; level: number };

/** How much may be taken on at once: little while a process exits, everything when asked by hand. */
export type UpkeepMode = 'quick' | 'steady' | 'thorough';

const MAX_FILES: Record<UpkeepMode, number> = { quick: 64, steady: 256, thorough: 800 };
const QUICK_BYTES = 2 ** 20;

export const bytesOf = (files: StoredFile[]): number => files.reduce((sum, { size }) => sum + size, 0);
export const isRaw = ({ state }: StoredFile): boolean => state !== 'archive';
const dayOf = (ms: number): number => Math.floor(ms / DAY_MS);

/** Age is counted from when a file was written, so that an import of old calls is not deleted on arrival. */
export function tooOld(files: StoredFile[], { rollupDays }: Retention, nowMs: number): StoredFile[] {
  const ages = agesOf(
    files.map(({ writtenMs }) => writtenMs),
    nowMs,
  );
  return files.filter(({ live, writtenMs }) => !live && (ages.get(writtenMs) as number) > rollupDays * DAY_MS);
}

/** Files that would be too old, if the clock could be trusted. */
export function sparedByDoubt(files: StoredFile[], retention: Retention, nowMs: number): StoredFile[] {
  const old = new Set(tooOld(files, retention, nowMs));
  return files.filter((file) => !file.live && !old.has(file) && nowMs - file.writtenMs > retention.rollupDays * DAY_MS);
}

/** The oldest files whose rows must go for the rest to fit the cap. */
export function overCap(files: StoredFile[], { maxRawBytes }: Retention): StoredFile[] {
  const raw = files.filter(isRaw);
  let excess = bytesOf(raw) - maxRawBytes;
  return raw.filter(({ live, size }) => {
    if (live || excess <= 0) return false;
    excess -= size;
    return true;
  });
}

/** The first files, as far as they were written on one day and keep to the limits. At least one. */
function batchOf(files: StoredFile[], maxFiles: number, maxBytes: number): StoredFile[] {
  let count = 1;
  for (let bytes = files[0].size; count < Math.min(files.length, maxFiles); count++) {
    bytes += files[count].size;
    if (bytes > maxBytes || dayOf(files[count].writtenMs) !== dayOf(files[0].writtenMs)) break;
  }
  return files.slice(0, count);
}

function levelAt(ageMs: number): number {
  return ageMs < MINUTES_KEPT_MS ? MINUTE_LEVEL : ageMs < HOURS_KEPT_MS ? HOUR_LEVEL : DAY_LEVEL;
}

function* archiveJobs(files: StoredFile[], retention: Retention, nowMs: number, mode: UpkeepMode): Generator<Job> {
  const archives = files.filter((file) => !isRaw(file));
  const ages = agesOf(
    files.map(({ writtenMs }) => writtenMs),
    nowMs,
  );
  for (const file of archives) {
    const level = levelAt(ages.get(file.writtenMs) as number);
    if (file.grade < level) yield { kind: 'archive', inputs: [file], level };
  }
  // Thousands of busy functions make more minute rollups than a disk should hold, so those are coarsened early.
  const fine = archives.filter(({ grade }) => grade < DAY_LEVEL).sort((a, b) => a.grade - b.grade);
  if (bytesOf(fine) > Math.max(16 * 2 ** 20, retention.maxRawBytes / 4)) {
    const minutes = fine.filter(({ grade }) => grade === MINUTE_LEVEL);
    const file = bytesOf(minutes) * 4 > bytesOf(fine) ? minutes[0] : fine[minutes.length];
    yield { kind: 'archive', inputs: [file], level: file.grade + 1 };
  }
  const alike = new Map<string, StoredFile[]>();
  const isSettled = (file: StoredFile): boolean => mode === 'thorough' || dayOf(file.writtenMs) < dayOf(nowMs);
  for (const file of archives) {
    if (file.size > MAX_ARCHIVE_MERGE_BYTES / ARCHIVE_FAN_IN) continue;
    const sizeClass = isSettled(file) ? 0 : Math.max(0, Math.floor(Math.log2(file.size / 65_536) / 3));
    const key = `${dayOf(file.writtenMs)} ${file.grade} ${sizeClass}`;
    if (!alike.get(key)?.push(file)) alike.set(key, [file]);
  }
  for (const group of alike.values()) {
    if (group.length < (isSettled(group[0]) && mode === 'thorough' ? 2 : ARCHIVE_FAN_IN)) continue;
    yield {
      kind: 'archive',
      inputs: batchOf(group, MAX_FILES[mode], MAX_ARCHIVE_MERGE_BYTES),
      level: group[0].grade,
    };
  }
}

/** Only neighbours are merged, which keeps the rows of successive runs in order. */
function* repackJobs(files: StoredFile[], retention: Retention, nowMs: number, mode: UpkeepMode): Generator<Job> {
  const closed = files.filter((file) => isRaw(file) && !file.live);
  const fullBytes = segmentBytes(retention);
  const topGrade = closed.reduce((top, { grade }) => Math.max(top, grade), 0);
  for (let grade = mode === 'thorough' ? topGrade : 0; grade <= topGrade; grade++) {
    const fits = (file: StoredFile): boolean => file.grade <= grade && file.size < fullBytes / 2;
    for (let start = 0, end = 0; start < closed.length; start = Math.max(end, start + 1)) {
      const day = dayOf(closed[start].writtenMs);
      for (end = start; end < closed.length && fits(closed[end]) && dayOf(closed[end].writtenMs) === day; ) end++;
      const run = closed.slice(start, end);
      const isDue =
        mode === 'thorough' ||
        (day < dayOf(nowMs) && (grade === topGrade || mode === 'quick')) ||
        run.filter((file) => file.grade === grade).length >= FAN_IN ||
        (grade === topGrade && bytesOf(run) >= fullBytes);
      if (isDue && run.length > 1) yield { kind: 'repack', inputs: batchOf(run, MAX_FILES[mode], fullBytes) };
    }
  }
  for (const file of closed) {
    const isLoose = file.grade === 0 && file.size >= LOOSE_BYTES;
    if (isLoose || (file.state === 'log' && mode !== 'quick')) yield { kind: 'repack', inputs: [file] };
  }
}

export function nextJob(files: StoredFile[], retention: Retention, nowMs: number, mode: UpkeepMode): Job | undefined {
  const old = tooOld(files, retention, nowMs);
  if (old.length > 0) return { kind: 'delete', inputs: old };
  const expiring = overCap(files, retention);
  if (expiring.length > 0) {
    const inputs = batchOf(expiring, MAX_FILES[mode], MAX_EXPIRY_BYTES);
    return { kind: 'archive', inputs, level: levelAt(nowMs - inputs[inputs.length - 1].writtenMs) };
  }
  for (const jobs of [repackJobs, archiveJobs]) {
    for (const job of jobs(files, retention, nowMs, mode)) {
      if (mode !== 'quick' || bytesOf(job.inputs) <= QUICK_BYTES) return job;
    }
  }
  return undefined;
}
