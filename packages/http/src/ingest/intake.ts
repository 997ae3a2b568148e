/** Decodes batches and stores them, within the limits on names. It runs in the ingest worker. */
import { describeError, warn } from '@kronicler/config/warning';
import { createWriter, type WriterOptions } from '@kronicler/store/writing';
import { ACCEPTED, Refusal, type Verdict } from '../refusal.ts';
import { BrowserRun, keyOf } from './browser-run.ts';
import { decodeBatch } from './decode.ts';
import { Pages } from './pages.ts';

export interface IntakeSettings {
  dir: string;
  maxNames: number;
  retention: WriterOptions['retention'];
}

/** Old releases stay open in visitors' tabs for days. */
const MAX_RUNS = 32;
/** Of all names in all runs. The count alone would let long names fill a gigabyte. */
const MAX_NAME_LENGTH_HELD = 2 ** 25;
/** A run that has been quiet for this long is closed, and its names no longer count. */
const RUN_IDLE_MS = 15 * 60_000;

export class Intake {
  private readonly settings: IntakeSettings;
  private readonly runs = new Map<string, BrowserRun>();
  private readonly pages = new Pages();
  private runsStarted = 0;
  private warned = false;

  constructor(settings: IntakeSettings) {
    this.settings = settings;
  }

  /** Never throws. */
  take(bytes: Uint8Array, receivedMs: number): Verdict {
    try {
      this.store(bytes, receivedMs);
      return ACCEPTED;
    } catch (error) {
      if (error instanceof Refusal) return { status: error.status, message: error.message };
      if (!this.warned) {
        warn(`cannot write to ${this.settings.dir} (${describeError(error)}). Calls from browsers are dropped.`);
      }
      this.warned = true;
      // The writer has counted the rows as drops. After a refusal the page would count them again.
      return { status: 202, message: 'The store cannot be written to. These calls are counted as drops.' };
    }
  }

  closeIdleRuns(nowMs: number): void {
    for (const [key, run] of this.runs) {
      if (nowMs - run.lastBatchMs < RUN_IDLE_MS) continue;
      this.runs.delete(key);
      try {
        run.close();
      } catch {
        // Its rows are in the file already, and readers do without the index.
      }
    }
  }

  close(): void {
    this.closeIdleRuns(Number.POSITIVE_INFINITY);
  }

  private store(bytes: Uint8Array, receivedMs: number): void {
    const batch = decodeBatch(bytes);
    this.closeIdleRuns(receivedMs);
    const key = JSON.stringify([batch.service, batch.release]);
    let run = this.runs.get(key);
    if (!run && this.runs.size >= MAX_RUNS) {
      throw new Refusal(422, `Calls are coming from ${MAX_RUNS} services and releases, which is the limit.`);
    }
    const { maxNames } = this.settings;
    const newNames = [...new Set(batch.sites.map(keyOf))].filter((name) => !run?.knows(name));
    if ((run?.nameCount ?? 0) + newNames.length > maxNames) {
      throw new Refusal(422, `A release may have ${maxNames} distinct function names. Raise maxNames for more.`);
    }
    const held = [...this.runs.values()].reduce((sum, { nameLength }) => sum + nameLength, 0);
    if (held + newNames.join('').length > MAX_NAME_LENGTH_HELD) {
      throw new Refusal(422, `The names of all releases may be ${MAX_NAME_LENGTH_HELD} characters long together.`);
    }
    run ??= this.startRun(batch.service, batch.release, receivedMs);
    this.runs.set(key, run);
    run.store(batch, receivedMs);
  }

  private startRun(service: string, release: string, nowMs: number): BrowserRun {
    const { dir, retention } = this.settings;
    const run = {
      id: `${Math.floor(nowMs).toString(36)}-${process.pid}-browser${++this.runsStarted}`,
      service,
      release,
      host: 'browser',
      pid: 0,
      threadId: 0,
      startedNs: BigInt(Math.floor(nowMs)) * 1_000_000n,
      coarseClock: true,
    };
    return new BrowserRun(createWriter({ dir, run, retention, maintain: true }), this.pages);
  }
}
