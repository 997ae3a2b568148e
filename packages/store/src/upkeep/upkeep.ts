/** Retention and compaction with no daemon: each writer does what is due, a little at a time, if no other is at it. */
import { performance } from 'node:perf_hooks';
import { warnOnce } from '../warning.ts';
import { JobRunner } from './job-runner.ts';
import { holdersIn, tryLock } from './lock.ts';
import {
  bytesOf,
  isRaw,
  type Job,
  nextJob,
  type Retention,
  type StoredFile,
  surveyFolder,
  type UpkeepMode,
} from './plan.ts';

const STALE_LOCK_MS = 10_000;
const FIRST_LOOK_MS = 2000;
const LOOK_EVERY_MS = 60_000;
/** When the work falls to a thread that has its own to do, no job is begun after this long. */
const QUICK_MS = 100;
const QUICK_EXPIRY_MS = 1000;

export class Upkeep {
  /** Open logs take over half of the cap, so their writers should finish them. */
  logsAreOverCap = false;
  readonly #dir: string;
  readonly #retention: Retention;
  #work: Generator<void> | undefined;
  #dueMs = performance.now() + FIRST_LOOK_MS;
  /** How many segments this writer has filled since the work was last up to date. */
  #behind = 0;

  constructor(dir: string, retention: Retention) {
    this.#dir = dir;
    this.#retention = retention;
  }

  segmentFilled(): void {
    this.#dueMs = 0;
    if (this.#work) this.#behind++;
  }

  /** Works for about `budgetMs`, or several times that while the writer is outrunning it. It never throws. */
  advance(budgetMs: number): void {
    const nowMs = performance.now();
    if (!this.#work && nowMs < this.#dueMs) return;
    if (!this.#work) this.#dueMs = nowMs + LOOK_EVERY_MS;
    this.#work ??= this.#jobs('steady');
    this.#run(nowMs + budgetMs * 2 ** Math.min(4, this.#behind));
  }

  /** Gives up what was under way, and does only short or pressing jobs, now. It never throws. */
  quickly(): void {
    try {
      this.#work?.return(undefined);
    } catch {
      // Its lock goes stale, and the next holder clears up.
    }
    this.#work = this.#jobs('quick');
    this.#run(Number.POSITIVE_INFINITY);
  }

  #run(untilMs: number): void {
    try {
      while (!this.#work?.next().done) if (performance.now() > untilMs) return;
    } catch {
      // A full disk, a deleted folder, a lock that was taken over: nothing is lost, and the next look tries again.
    }
    this.#work = undefined;
    this.#behind = 0;
  }

  *#jobs(mode: UpkeepMode): Generator<void> {
    const dir = this.#dir;
    const beganMs = performance.now();
    const noted = (files: StoredFile[]): StoredFile[] => {
      this.logsAreOverCap = bytesOf(files.filter(({ live }) => live)) > this.#retention.maxRawBytes / 2;
      return files;
    };
    const isDue = nextJob(noted(surveyFolder(dir, Date.now())), this.#retention, Date.now(), mode);
    if (!isDue && holdersIn(dir).length === 0) return;
    const lock = tryLock(dir, STALE_LOCK_MS);
    if (!lock) return;
    try {
      const runner = new JobRunner(dir, lock);
      const plan = (): Job | undefined => runner.nextJob(noted(runner.files()), this.#retention, mode);
      let worked = false;
      for (let job = plan(); job; job = plan()) {
        const expires = job.kind !== 'repack' && job.inputs.some(isRaw);
        if (mode === 'quick' && performance.now() - beganMs > (expires ? QUICK_EXPIRY_MS : QUICK_MS) && worked) return;
        yield* runner.carryOut(job);
        for (const [path, reason] of runner.stuck) warnOnce(`upkeep passes over ${path}: ${reason}. Move it away.`);
        worked = true;
        yield;
      }
    } finally {
      lock.release();
    }
  }
}
