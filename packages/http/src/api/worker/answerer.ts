/** Does a job against a source, and gives bytes that are ready for the socket. */
import { gzipSync } from 'node:zlib';
import { describeError } from '@kronicler/config/warning';
import type { Source } from '@kronicler/query';
import { Refusal } from '../../refusal.ts';
import type { Job, Outcome, WorkerSettings } from '../worker-messages.ts';
import { Parameters } from './parameters.ts';
import { ROUTES } from './routes.ts';
import { cancelStream, openStream, pullStream } from './streams.ts';

const LEAST_GZIPPED = 2048;
const encoder = new TextEncoder();

async function work(job: Job, source: Source, settings: WorkerSettings): Promise<Outcome> {
  if (job.kind !== 'ask') {
    const piece = await (job.kind === 'pull' ? pullStream(job.stream) : cancelStream(job.stream));
    return { status: 200, headers: {}, bytes: typeof piece === 'string' ? encoder.encode(piece) : undefined };
  }
  const route = ROUTES[job.route];
  const parameters = new Parameters(job.search, route.parameters);
  const { headers, body } = await route.answer({ source, parameters, settings });
  if (typeof body !== 'string')
    return { status: 200, headers, stream: job.mayStream ? await openStream(body) : undefined };
  if (!job.gzip || body.length < LEAST_GZIPPED) return { status: 200, headers, bytes: encoder.encode(body) };
  const bytes = new Uint8Array(gzipSync(body, { level: 1 }));
  return { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, bytes };
}

/** Never rejects. */
export function answer(job: Job, source: Source, settings: WorkerSettings): Promise<Outcome> {
  return work(job, source, settings).catch((error) => {
    const status = error instanceof Refusal ? error.status : error instanceof RangeError ? 400 : 500;
    return { status, headers: {}, error: describeError(error) };
  });
}
