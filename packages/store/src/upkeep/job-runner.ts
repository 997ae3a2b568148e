/** The jobs that are done while the lock is held once. A file that cannot be worked on is set aside, and the rest go on. */
import { rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, statOf, succeeds } from '../file-errors.ts';
import {
  BATCH_SUFFIX,
  beginsWithEpochMs,
  discardSegmentsIn,
  isOwnFolder,
  isRandomId,
  listSegments,
  namesIn,
  type SegmentFile,
  STAGING_SUFFIX,
  unpackBatch,
} from '../folder.ts';
import { DAY_LEVEL, LEVEL_MS } from '../format/heads.ts';
import { Vanished } from '../reading/reader.ts';
import { type Inspection, inspectFolder } from './inspection.ts';
import type { Lock } from './lock.ts';
import { type Job, nextJob, type Retention, type StoredFile, surveyFolder, tooOld, type UpkeepMode } from './plan.ts';
import { type Replacement, rewrite } from './replace.ts';

/** Finishes or clears away the imports, and the attempts on the lock, of processes that were killed. */
function clearFolders(dir: string, nowMs: number): void {
  for (const name of namesIn(dir).filter(beginsWithEpochMs)) {
    const path = join(dir, name);
    succeeds(() => {
      if (isOwnFolder(dir, name, BATCH_SUFFIX)) unpackBatch(dir, path);
      if (!isOwnFolder(dir, name, STAGING_SUFFIX)) return;
      if (nowMs - (statOf(path)?.mtimeMs ?? nowMs) <= LEVEL_MS[DAY_LEVEL]) return;
      discardSegmentsIn(path);
      for (const token of namesIn(path).filter(isRandomId)) rmdirSync(join(path, token));
      rmdirSync(path);
    });
  }
}

/** As opposed to a full disk, a deleted folder or a lock that was taken over, which would stop any job. */
function isFaultOfInput(error: unknown): boolean {
  const { syscall = 'read' } = error as NodeJS.ErrnoException;
  return syscall === 'read' && !(error instanceof Vanished);
}

/** The segments that are ours to change, each once. */
export function ownFiles(dir: string, { untouched, replaced }: Inspection, nowMs: number): StoredFile[] {
  return surveyFolder(dir, nowMs).filter(({ id, path }) => !untouched.has(path) && !replaced.has(id));
}

export class JobRunner {
  readonly inspection: Inspection;
  /** By path: why it could not be rewritten. It is still deleted when it is too old. */
  readonly stuck: Map<string, string> = new Map();
  readonly #dir: string;
  readonly #lock: Lock;

  constructor(dir: string, lock: Lock) {
    this.#dir = dir;
    this.#lock = lock;
    clearFolders(dir, lock.nowMs());
    this.inspection = inspectFolder(dir);
    this.#retire([]);
  }

  files(): StoredFile[] {
    return ownFiles(this.#dir, this.inspection, this.#lock.nowMs());
  }

  nextJob(files: StoredFile[], retention: Retention, mode: UpkeepMode): Job | undefined {
    const nowMs = this.#lock.nowMs();
    const old = tooOld(files, retention, nowMs);
    if (old.length > 0) return { kind: 'delete', inputs: old };
    return nextJob(
      files.filter(({ path }) => !this.stuck.has(path)),
      retention,
      nowMs,
      mode,
    );
  }

  /** Calls that began before `fromMs` are left out. It keeps the lock alive. */
  *carryOut(job: Job, fromMs: number = Number.NEGATIVE_INFINITY): Generator<void, Replacement> {
    if (job.kind === 'delete') {
      this.#retire(job.inputs);
      return { inputs: job.inputs.filter(({ path }) => !this.inspection.untouched.has(path)), outputs: [] };
    }
    try {
      const done = yield* this.#beating(rewrite(this.#dir, this.#lock, job, fromMs));
      this.#retire(done.inputs);
      return done;
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      const reason = `it cannot be rewritten (${(error as Error).message})`;
      if (job.inputs.length > 1) return yield* this.#oneByOne(job, fromMs, reason);
      this.stuck.set(job.inputs[0].path, reason);
      return { inputs: [], outputs: [] };
    }
  }

  *#oneByOne(job: Job, fromMs: number, reason: string): Generator<void, Replacement> {
    const all: Replacement = { inputs: [], outputs: [] };
    for (const input of job.inputs) {
      const { inputs, outputs } = yield* this.carryOut({ ...job, inputs: [input] }, fromMs);
      all.inputs.push(...inputs);
      all.outputs.push(...outputs);
    }
    // They fail only together, and would be tried together for ever.
    if (all.inputs.length === job.inputs.length) for (const { path } of all.outputs) this.stuck.set(path, reason);
    return all;
  }

  *#beating<T>(steps: Generator<void, T>): Generator<void, T> {
    try {
      for (let step = steps.next(); ; step = steps.next()) {
        if (step.done) return step.value;
        this.#lock.beat();
        yield;
      }
    } finally {
      steps.return(undefined as T);
    }
  }

  /** Deletes these, and any that were retired before and are still there. None of them is worked on again. */
  #retire(files: SegmentFile[]): void {
    const { untouched, replaced: ids } = this.inspection;
    for (const { id } of files) ids.add(id);
    const goes = ({ id, path }: SegmentFile): boolean => ids.has(id) && !untouched.has(path);
    for (const { path } of ids.size > 0 ? listSegments(this.#dir).filter(goes) : []) {
      try {
        rmSync(path, { force: true });
      } catch (error) {
        untouched.set(path, `it cannot be deleted (${errorCode(error)})`);
      }
    }
  }
}
