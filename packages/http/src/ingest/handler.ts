import type { IncomingMessage, ServerResponse } from 'node:http';
import { isEnabled, storeDir } from '@kronicler/config/environment';
import { readRetention } from '@kronicler/config/retention';
import { describeError, warn } from '@kronicler/config/warning';
import { checkOptions, type OptionRules } from '../option-checks.ts';
import { ACCEPTED, Refusal, type Verdict } from '../refusal.ts';
import { BodyReader } from './body.ts';
import { checkOrigin, isOrigin } from './origins.ts';
import { RateLimit } from './rate-limit.ts';
import { WorkerLink } from './worker-link.ts';

export interface IngestOptions {
  /** The store. The default is `KRONICLER_DIR`, or `.kronicler_data`. */
  dir?: string;
  /** Other origins whose pages may send calls, such as `https://shop.example`. */
  origins?: readonly string[];
  /** Decides whether a request may add calls. By default any may. */
  authorize?(request: IncomingMessage): boolean | Promise<boolean>;
  /** The largest batch. The default is 2 MiB. */
  maxBytes?: number;
  /** From all pages together. An active page sends one a second. The default is 500. */
  maxBatchesPerSecond?: number;
  /** Distinct functions in one release. The default is 10,000. */
  maxNames?: number;
}

export interface IngestHandler {
  /** Answers the request, whatever its path, and never rejects. `body` is for a framework that has read it already. */
  (request: IncomingMessage, response: ServerResponse, body?: unknown): Promise<void>;
  /** Finishes the store's files and stops the worker. What was accepted is stored even without this. */
  close(): Promise<void>;
}

const LIMIT: OptionRules[string] = ['a whole number above 0', (value) => Number.isInteger(value) && Number(value) > 0];
const RULES: OptionRules = {
  dir: ["a folder's path", (dir) => typeof dir === 'string' && dir !== ''],
  origins: [
    'a list of origins such as "https://shop.example", with no path and no slash at the end',
    (origins) => Array.isArray(origins) && origins.every(isOrigin),
  ],
  authorize: ['a function', (authorize) => typeof authorize === 'function'],
  maxBytes: LIMIT,
  maxBatchesPerSecond: LIMIT,
  maxNames: LIMIT,
};

function answer(request: IncomingMessage, response: ServerResponse, { status, message }: Verdict): void {
  if (response.headersSent) return;
  response.statusCode = status;
  response.setHeader('cache-control', 'no-store');
  if (status === 405) response.setHeader('allow', 'POST');
  if (status === 429 || status === 503) response.setHeader('retry-after', '1');
  if (message) response.setHeader('content-type', 'text/plain; charset=utf-8');
  // Otherwise Node would read to the end of a body that may have none.
  const unread = (status === 413 || status === 408) && !request.complete;
  if (unread && request.httpVersionMajor === 1) response.setHeader('connection', 'close');
  response.end(message && `${message}\n`);
}

/** Makes the endpoint to which pages send their calls. It only ever adds to the store, and a worker does the work. */
export function ingestHandler(options: IngestOptions = {}): IngestHandler {
  checkOptions('ingestHandler', options, RULES);
  const { origins = [], authorize, maxBytes = 2 ** 21, maxBatchesPerSecond = 500, maxNames = 10_000 } = options;
  // The runtime reports wrong flags itself.
  const dir = storeDir(process.env);
  const retention = readRetention(process.env, warn);
  const enabled = isEnabled(process.env);
  const { resolve } = process.getBuiltinModule('node:path');
  const worker = new WorkerLink({ dir: resolve(options.dir ?? dir), maxNames, retention });
  const rate = new RateLimit(maxBatchesPerSecond);
  const bodies = new BodyReader(maxBytes);
  let warned = false;

  async function judge(request: IncomingMessage, response: ServerResponse, body: unknown): Promise<Verdict> {
    checkOrigin(request, response, origins);
    if (request.method !== 'POST') throw new Refusal(405, 'This endpoint only takes calls, by POST.');
    if (!enabled) return ACCEPTED;
    // Before the rate, so that strangers cannot use up the share of those who are let in.
    if (authorize && (await authorize(request)) !== true) throw new Refusal(403, 'This request may not add calls.');
    if (!rate.admit()) throw new Refusal(429, `The limit is ${maxBatchesPerSecond} batches a second.`);
    if ((request.headers['content-encoding'] ?? 'identity') !== 'identity') {
      throw new Refusal(415, 'A batch must not be compressed.');
    }
    // Express passes `next` third, and leaves what it has parsed on the request.
    const parsed = typeof body === 'function' || body === undefined ? (request as { body?: unknown }).body : body;
    return bodies.withBody(request, parsed, (bytes) => worker.submit(bytes));
  }

  function verdictOn(error: unknown): Verdict {
    if (error instanceof Refusal) return error;
    if (!warned) warn(`a batch from a browser failed (${describeError(error)}).`);
    warned = true;
    return { status: 500, message: "The batch could not be handled. The server's log says why." };
  }

  async function handle(request: IncomingMessage, response: ServerResponse, body?: unknown): Promise<void> {
    const verdict = await judge(request, response, body).catch(verdictOn);
    try {
      answer(request, response, verdict);
    } catch {
      // The client has gone.
    }
  }

  return Object.assign(handle, { close: () => worker.close() });
}
