/** The query worker. It is embedded as text, so no bundler can lose it. It sends bytes that are ready for the socket. */
import { parentPort, workerData } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import type { Source } from '@kronicler/query';
import { describeError } from '@kronicler/runtime/warning';
import { Refusal } from '../../ingest/refusal.ts';
import type { Job, Outcome, WorkerSettings } from '../worker-messages.ts';
import { openSource } from './open-source.ts';
import { Parameters } from './parameters.ts';
import { ROUTES } from './routes.ts';
import { cancelStream, openStream, pullStream } from './streams.ts';

const LEAST_GZIPPED = 2048;

// This thread is ours alone, and a replacer function makes JSON.stringify several times slower.
Object.defineProperty(BigInt.prototype, 'toJSON', {
  value(this: bigint): string {
    return this.toString();
  },
});

const settings: WorkerSettings = workerData;
const encoder = new TextEncoder();
let source: Source | undefined;

async function work(job: Job): Promise<Outcome> {
  if (job.kind !== 'ask') {
    const piece = await (job.kind === 'pull' ? pullStream(job.stream) : cancelStream(job.stream));
    return { status: 200, headers: {}, bytes: typeof piece === 'string' ? encoder.encode(piece) : undefined };
  }
  const route = ROUTES[job.route];
  const parameters = new Parameters(job.search, route.parameters);
  source ??= await openSource(settings);
  const { headers, body } = await route.answer({ source, parameters, settings });
  if (typeof body !== 'string') return { status: 200, headers, stream: job.mayStream ? openStream(body) : undefined };
  if (!job.gzip || body.length < LEAST_GZIPPED) return { status: 200, headers, bytes: encoder.encode(body) };
  const bytes = new Uint8Array(gzipSync(body, { level: 1 }));
  return { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, bytes };
}

function failure(error: unknown): Outcome {
  const status = error instanceof Refusal ? error.status : error instanceof RangeError ? 400 : 500;
  return { status, headers: {}, error: describeError(error) };
}

parentPort?.on('message', async (job: Job) => {
  const outcome = await work(job).catch(failure);
  parentPort?.postMessage(outcome, outcome.bytes ? [outcome.bytes.buffer] : []);
});
