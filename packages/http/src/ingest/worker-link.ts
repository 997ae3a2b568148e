/** The application thread's side of the ingest worker, which starts with the first batch. */
import type { Worker } from 'node:worker_threads';
import { describeError, warn } from '@kronicler/config/warning';
import type { Verdict } from '../refusal.ts';
import { startWorker } from '../start-worker.ts';
import { ingestWorkerSource } from './embedded.generated.js';
import type { IntakeSettings } from './intake.ts';

const UNAVAILABLE: Verdict = { status: 503, message: 'The ingest worker is not running. Try again later.' };
const RESTART_DELAY_MS = 5000;

export class WorkerLink {
  private readonly settings: IntakeSettings;
  private worker: Worker | undefined;
  private readonly waiting: ((verdict: Verdict) => void)[] = [];
  private notBeforeMs = 0;
  private warned = false;
  private closed: Promise<void> | undefined;

  constructor(settings: IntakeSettings) {
    this.settings = settings;
  }

  /** Takes `bytes` over. Never rejects. */
  submit(bytes: Uint8Array<ArrayBuffer>): Promise<Verdict> {
    const worker = this.closed ? undefined : (this.worker ?? this.start());
    if (!worker) return Promise.resolve(UNAVAILABLE);
    return new Promise((resolve) => {
      // A beacon's sender does not wait, so the batch itself keeps the process alive until it is stored.
      if (this.waiting.push(resolve) === 1) worker.ref();
      worker.postMessage(bytes, [bytes.buffer]);
    });
  }

  close(): Promise<void> {
    const { worker } = this;
    this.closed ??= new Promise((resolve) => {
      if (!worker) return resolve();
      worker.ref();
      worker.once('exit', () => resolve()).postMessage(null);
    });
    return this.closed;
  }

  private start(): Worker | undefined {
    if (performance.now() < this.notBeforeMs) return undefined;
    try {
      const worker = startWorker(ingestWorkerSource(), { name: 'kronicler ingest', workerData: this.settings });
      let cause: unknown = 'it was terminated';
      worker.on('message', (verdict: Verdict) => {
        this.waiting.shift()?.(verdict);
        if (this.waiting.length === 0 && !this.closed) worker.unref();
      });
      worker.on('error', (error) => {
        cause = error;
      });
      worker.on('exit', () => this.stopped(cause));
      this.worker = worker;
    } catch (error) {
      this.stopped(error);
    }
    return this.worker;
  }

  private stopped(cause: unknown): void {
    this.worker = undefined;
    this.notBeforeMs = performance.now() + RESTART_DELAY_MS;
    for (const resolve of this.waiting.splice(0)) resolve(UNAVAILABLE);
    if (this.closed || this.warned) return;
    this.warned = true;
    warn(`the ingest worker is not running (${describeError(cause)}). Batches are refused until it can start.`);
  }
}
