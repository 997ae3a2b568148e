/**
 * Carries out a job. The new segment names the ones that it replaces, so its appearance is the single step at which
 * readers switch over; deleting the old ones afterwards changes no answer, and anyone may finish it.
 */
import { closeSync, openSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { Backlog } from '../backlog.ts';
import { Damage } from '../bytes.ts';
import { refuseNewer } from '../catalog.ts';
import {
  BATCH_SUFFIX,
  begunMsOf,
  fileNameOf,
  isOwnFolder,
  listSegments,
  namesIn,
  newSegmentId,
  type SegmentFile,
  type SegmentName,
  STAGING_SUFFIX,
  syncFolder,
  unpackBatch,
} from '../folder.ts';
import { PREAMBLE_BYTES, SEGMENT_FRAME, versionOf } from '../frame.ts';
import { readAt } from '../frame-reader.ts';
import { frameAt } from '../frame-walk.ts';
import { DAY_LEVEL, LEVEL_MS, takeSegmentHead } from '../heads.ts';
import { StoreReader } from '../reader.ts';
import type { Segment } from '../segment.ts';
import { SegmentWriter } from '../segment-writer.ts';
import { archive, isFullyRolledUp } from './archive.ts';
import type { Lock } from './lock.ts';
import { Packer } from './packer.ts';
import type { Job, StoredFile } from './plan.ts';
import { repack } from './repack.ts';

const MAX_GRADE = 9;
/** Less than a reader's, as this runs in the application's process. */
const DICTIONARY_BUDGET = 50_000;

/** Reads only a segment's first frame. */
function replacedBy(path: string): string[] {
  const fd = openSync(path, 'r');
  try {
    const read = (offset: number, length: number): Buffer => readAt(fd, offset, length);
    refuseNewer(versionOf(read(0, PREAMBLE_BYTES)), path);
    const frame = frameAt(read, PREAMBLE_BYTES, statSync(path).size);
    return frame?.kind === SEGMENT_FRAME ? takeSegmentHead(frame.head).replaces : [];
  } catch (error) {
    if (error instanceof Damage) return [];
    throw error;
  } finally {
    closeSync(fd);
  }
}

/** Finishes or clears away what killed processes left. It must come first, or a replaced segment could be merged again. */
export function clearLeftovers(dir: string): void {
  for (const name of namesIn(dir)) {
    const path = join(dir, name);
    if (isOwnFolder(name, BATCH_SUFFIX)) unpackBatch(dir, path);
    if (!isOwnFolder(name, STAGING_SUFFIX)) continue;
    const changedMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - changedMs > LEVEL_MS[DAY_LEVEL]) rmSync(path, { recursive: true, force: true });
  }
  const files = listSegments(dir);
  const merged = files.filter(({ state, grade }) => state === 'archive' || grade > 0);
  const replaced = new Set(merged.flatMap(({ path }) => replacedBy(path)));
  for (const { id, path } of files) if (replaced.has(id)) rmSync(path, { force: true });
}

/** What a job did, which may be less than it was asked: a segment may have to be repacked before it is archived. */
export interface Replacement {
  inputs: SegmentFile[];
  outputs: SegmentFile[];
}

/** Calls that began before `fromMs` are left out. */
export function* carryOut(
  dir: string,
  lock: Lock,
  job: Job,
  fromMs: number = Number.NEGATIVE_INFINITY,
): Generator<void, Replacement> {
  if (job.kind === 'delete') {
    for (const { path } of job.inputs) rmSync(path, { force: true });
    return { inputs: job.inputs, outputs: [] };
  }
  const snapshot = new StoreReader(dir, DICTIONARY_BUDGET).open(job.inputs);
  try {
    for (const [index, segment] of job.kind === 'archive' ? snapshot.segments.entries() : []) {
      if (yield* isFullyRolledUp(segment)) continue;
      return yield* replace(dir, lock, { kind: 'repack', inputs: [job.inputs[index]] }, [segment], fromMs);
    }
    return yield* replace(dir, lock, job, snapshot.segments, fromMs);
  } finally {
    snapshot.close();
  }
}

function* replace(
  dir: string,
  lock: Lock,
  job: Job,
  segments: Segment[],
  fromMs: number,
): Generator<void, Replacement> {
  const { inputs } = job;
  const id = newSegmentId(begunMsOf(inputs[0]));
  const mergedGrade = Math.min(MAX_GRADE, Math.max(...inputs.map(({ grade }) => grade)) + 1);
  const made: SegmentName =
    job.kind === 'archive' ? { id, grade: job.level, state: 'archive' } : { id, grade: mergedGrade, state: 'rows' };
  const name = fileNameOf(made);
  const output = new SegmentWriter(join(lock.workshop, name), job.kind === 'archive' ? undefined : new Backlog());
  try {
    const replaces = inputs.map((input) => input.id);
    const lostBefore = segments.reduce((sum, { catalog }) => sum + catalog.lostFrames, 0);
    output.describe({ replaces, lostFrames: lostBefore });
    const packer = new Packer(output, job.kind !== 'archive');
    const lost = yield* job.kind === 'archive'
      ? archive(segments, packer, job.level, fromMs)
      : repack(segments, packer, fromMs);
    if (lost > 0) output.describe({ replaces, lostFrames: lostBefore + lost });
    yield* output.seal(true);
  } finally {
    output.abandon();
  }
  const writtenSeconds = Math.max(...inputs.map(({ writtenMs }) => writtenMs)) / 1000;
  utimesSync(output.path, writtenSeconds, writtenSeconds);
  if (!inputs.every(isUnchanged)) {
    rmSync(output.path);
    return { inputs: [], outputs: [] };
  }
  renameSync(output.path, join(dir, name));
  syncFolder(dir);
  for (const { path } of inputs) rmSync(path, { force: true });
  return { inputs, outputs: [{ ...made, path: join(dir, name) }] };
}

/** A writer that was frozen in the middle of a flush can wake, and append to a log that was taken for abandoned. */
function isUnchanged({ path, size }: StoredFile): boolean {
  return statSync(path, { throwIfNoEntry: false })?.size === size;
}
