/**
 * The application thread's side of the query worker. One job runs at a time, so queries take at most one core, and
 * this thread only passes on bytes. The worker starts with the first job, and stops when it has long had none.
 */
import type { Worker } from 'node:worker_threads';
import { describeError } from '@kronicler/config/warning';
import { Refusal } from '../refusal.ts';
import { startWorker } from '../start-worker.ts';
import type { BodyStream, Queries, Reply } from './exchange.ts';
import { loadPayload } from './payload.ts';
import type { Job, Outcome, WorkerSettings } from './worker-messages.ts';

const MAX_WAITING = 64;
const MAX_HEAP_MB = 1024;
const IDLE_MS = 300_000;
const LESS = 'Ask for a shorter range or fewer functions.';

interface Entry {
  job: Job;
  /** For a stream's job: the worker that holds the stream. */
  worker?: Worker;
  signal?: AbortSignal;
  resolve(outcome: Outcome): void;
  reject(refusal: unknown): void;
}

export class QueryQueue implements Queries {
  private readonly settings: WorkerSettings;
  private readonly timeoutMs: number;
  private waiting: Entry[] = [];
  private running: Entry | undefined;
  private worker: Worker | undefined;
  /** The running job's deadline, or the idle worker's. */
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(settings: WorkerSettings, timeoutMs = 60_000) {
    this.settings = settings;
    this.timeoutMs = timeoutMs;
  }

  /** A job whose client has gone is never started. */
  async ask(job: Job, signal: AbortSignal): Promise<Reply> {
    for (const entry of this.waiting) if (entry.signal?.aborted) entry.reject(new Refusal(499, 'The client left.'));
    this.waiting = this.waiting.filter((entry) => !entry.signal?.aborted);
    if (this.waiting.length >= MAX_WAITING) {
      throw new Refusal(429, `${MAX_WAITING} queries are waiting already. Try again in a moment.`);
    }
    const { status, headers, bytes, stream } = await this.submit({ job, signal });
    return { status, headers, body: stream === undefined ? bytes : this.streamOf(stream) };
  }

  /** Starts the worker and has it read the store's names, which every view needs, while the browser is busy with the page. */
  warm(): void {
    if (this.worker || this.running) return;
    const search = 'percentiles=0&limit=1';
    const job = { kind: 'ask', route: 'api/stats', search, gzip: false, mayStream: false } as const;
    // Whatever fails here fails again for the page, which shows it.
    this.submit({ job }).catch(() => {});
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop(new Refusal(503, 'The dashboard has been closed.'));
  }

  private streamOf(stream: number): BodyStream {
    const { worker } = this;
    return {
      next: async () => (await this.submit({ job: { kind: 'pull', stream }, worker })).bytes,
      cancel: () => void this.submit({ job: { kind: 'cancel', stream }, worker }).catch(() => {}),
    };
  }

  private submit(entry: Omit<Entry, 'resolve' | 'reject'>): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...entry, resolve, reject });
      void this.runNext();
    });
  }

  private async runNext(): Promise<void> {
    if (this.running) return;
    const entry = this.waiting.shift();
    this.running = entry;
    clearTimeout(this.timer);
    if (!entry) {
      if (this.worker) this.timer = setTimeout(() => this.stop(), IDLE_MS).unref();
      return;
    }
    try {
      const source = this.worker ? '' : (await loadPayload()).queryWorkerSource();
      if (this.running !== entry) return;
      if (this.closed) throw new Refusal(503, 'The dashboard has been closed.');
      if (entry.signal?.aborted) throw new Refusal(499, 'The client left.');
      if (entry.job.kind !== 'ask' && entry.worker !== this.worker) throw new Refusal(503, 'The stream was lost.');
      this.worker ??= this.start(source);
      this.worker.postMessage(entry.job);
      const late = `The query was stopped after ${this.timeoutMs / 1000} s. ${LESS}`;
      // This timer, and not the worker, keeps the process alive for the answer.
      this.timer = setTimeout(() => this.stop(new Refusal(504, late)), this.timeoutMs);
    } catch (error) {
      this.finish((failed) => failed.reject(error));
    }
  }

  private finish(settle: (entry: Entry) => void): void {
    if (this.running) settle(this.running);
    this.running = undefined;
    void this.runNext();
  }

  private start(source: string): Worker {
    let worker: Worker;
    try {
      worker = startWorker(source, {
        name: 'kronicler queries',
        workerData: this.settings,
        resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
      });
    } catch (error) {
      throw new Refusal(503, `Queries need a worker thread, which could not start (${describeError(error)}).`);
    }
    const stopFor = (cause: string): void => {
      if (this.worker === worker) void this.stop(new Refusal(503, cause));
    };
    worker.on('message', (outcome: Outcome) => {
      if (this.worker !== worker) return;
      const { status, error } = outcome;
      this.finish((entry) => (error === undefined ? entry.resolve(outcome) : entry.reject(new Refusal(status, error))));
    });
    worker.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ERR_WORKER_OUT_OF_MEMORY') stopFor(`The query needed over ${MAX_HEAP_MB} MiB. ${LESS}`);
      else stopFor(`The query worker failed (${describeError(error)}).`);
    });
    worker.on('exit', () => stopFor('The query worker was terminated.'));
    worker.unref();
    return worker;
  }

  /** Ends the worker, and the job that it is running. The next job starts another. */
  private async stop(refusal?: Refusal): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.finish((entry) => entry.reject(refusal));
    await worker?.terminate();
  }
}
