/** The ingest worker. It is embedded as text, so no bundler can lose it. It answers each batch, in order. */
import { parentPort, workerData } from 'node:worker_threads';
import { Intake } from './intake.ts';

const IDLE_CHECK_MS = 60_000;

const intake = new Intake(workerData);
setInterval(() => intake.closeIdleRuns(Date.now()), IDLE_CHECK_MS).unref();

parentPort?.on('message', (bytes: Uint8Array | null) => {
  if (bytes) parentPort?.postMessage(intake.take(bytes, Date.now()));
  else {
    intake.close();
    parentPort?.close();
  }
});
