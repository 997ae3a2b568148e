/** The query worker. It is embedded as text, so no bundler can lose it. */
import { parentPort, workerData } from 'node:worker_threads';
import { openStore } from '@kronicler/query';
import type { Job, WorkerSettings } from '../worker-messages.ts';
import { answer } from './answerer.ts';

// This thread is ours alone, and a replacer function makes JSON.stringify several times slower.
Object.defineProperty(BigInt.prototype, 'toJSON', {
  value(this: bigint): string {
    return this.toString();
  },
});

const settings: WorkerSettings = workerData;
const source = openStore(settings.dir);

parentPort?.on('message', async (job: Job) => {
  const outcome = await answer(job, source, settings);
  parentPort?.postMessage(outcome, outcome.bytes ? [outcome.bytes.buffer] : []);
});
