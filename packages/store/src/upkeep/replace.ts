/**
 * Rewrites segments. The new segment names the ones that it replaces, so its appearance is the single step at which
 * readers switch over; deleting the old ones afterwards changes no answer, and anyone may finish it.
 */
import { renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../file-errors.ts';
import {
  begunMsOf,
  fileNameOf,
  listSegments,
  newSegmentId,
  type SegmentFile,
  type SegmentName,
  syncFolder,
} from '../folder.ts';
import type { Losses } from '../format/heads.ts';
import { StoreReader } from '../reading/reader.ts';
import type { Segment } from '../reading/segment.ts';
import { Backlog } from '../rollups/backlog.ts';
import { SegmentWriter } from '../writing/segment-writer.ts';
import { archive, isFullyRolledUp } from './archive.ts';
import type { Lock } from './lock.ts';
import { Packer } from './packer.ts';
import type { Job, StoredFile } from './plan.ts';
import { repack } from './repack.ts';

const MAX_GRADE = 9;
/** Less than a reader's, as this runs in the application's process. */
const DICTIONARY_BUDGET = 50_000;

/** What a job did, which may be less than it was asked: a segment may have to be repacked before it is archived. */
export interface Replacement {
  inputs: SegmentFile[];
  outputs: SegmentFile[];
}

/** Calls that began before `fromMs` are left out. The inputs are still to be deleted. */
export function* rewrite(dir: string, lock: Lock, job: Job, fromMs: number): Generator<void, Replacement> {
  const snapshot = new StoreReader(dir, { dictionaryBudget: DICTIONARY_BUDGET }).open(job.inputs);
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
    // A file that could not be deleted would count again, once nothing named it as replaced.
    const listed = new Set(listSegments(dir).map((file) => file.id));
    const lingering = segments.flatMap(({ catalog }) => catalog.replaces).filter((old) => listed.has(old));
    const replaces = [...inputs.map((input) => input.id), ...lingering];
    const sumOf = (key: keyof Losses): number => segments.reduce((sum, { catalog }) => sum + catalog[key], 0);
    const describe = ({ lostFrames, expiredStalls }: Losses): void =>
      output.describe({
        replaces,
        lostFrames: sumOf('lostFrames') + lostFrames,
        expiredStalls: sumOf('expiredStalls') + expiredStalls,
      });
    describe({ lostFrames: 0, expiredStalls: 0 });
    const packer = new Packer(output, job.kind !== 'archive');
    const losses =
      job.kind === 'archive'
        ? yield* archive(segments, packer, job.level, fromMs)
        : { lostFrames: yield* repack(segments, packer, fromMs), expiredStalls: 0 };
    if (losses.lostFrames + losses.expiredStalls > 0) describe(losses);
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
  return { inputs, outputs: [{ ...made, path: join(dir, name) }] };
}

/** A writer that was frozen in the middle of a flush can wake, and append to a log that was taken for abandoned. */
function isUnchanged({ path, size }: StoredFile): boolean {
  return statOf(path)?.size === size;
}
