/** Posts to an OTLP/HTTP receiver, and tries again in the cases in which the specification says to. */
import { request as requestSecurely } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { FleetError, reasonOf } from '../fleet-error.ts';
import { fieldsOf } from './protobuf.ts';

export type Signal = 'metrics' | 'traces';

export interface Receiver {
  /** Safe to show. */
  location: string;
  url: string;
  headers: Headers;
  secrets: string[];
  gzip: boolean;
  timeoutMs: number;
  tls?: { ca?: Buffer; cert?: Buffer; key?: Buffer };
}

/** How the receiver took a request. One that it refused must not be sent again. */
export interface Verdict {
  rejected: number | 'all';
  /** For the user. */
  problem?: string;
  /** An earlier try may have been taken, and its answer lost. */
  mayHaveArrived?: boolean;
}

/** The request may yet succeed, but has not. */
export class Undelivered extends FleetError {
  mayHaveArrived = false;
}

interface Reply {
  status: number;
  header(name: string): string | undefined;
  body: AsyncIterable<Uint8Array> | null;
}

const RETRYABLE = [429, 502, 503, 504];
/** A gateway that answers 502 or 504 may have passed the request on. */
const NOT_TAKEN = [429, 503];
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT|UNABLE_TO_VERIFY/;
const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 500;
/** A receiver that asks for longer than this is left to the next pass. */
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const MAX_REPLY_BYTES = 2 ** 20;

/** It follows no redirect, which could take the credentials to another host. */
async function exchange({ url, tls, gzip, ...receiver }: Receiver, body: Buffer, signal: AbortSignal): Promise<Reply> {
  const headers = {
    ...Object.fromEntries(receiver.headers),
    'content-type': 'application/x-protobuf',
    'user-agent': 'kronicler',
    ...(gzip && { 'content-encoding': 'gzip' }),
  };
  if (!tls) {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal });
    return { status: response.status, header: (name) => response.headers.get(name) ?? undefined, body: response.body };
  }
  // `fetch` takes no certificates.
  return new Promise((resolve, reject) => {
    requestSecurely(url, { method: 'POST', headers, signal, ...tls }, (response) =>
      resolve({
        status: response.statusCode ?? 0,
        header: (name) => response.headers[name]?.toString(),
        body: response,
      }),
    )
      .on('error', reject)
      .end(body);
  });
}

/** Either seconds or a date. */
function retryAfterMs(header: string | undefined): number | undefined {
  const ms = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return Number.isNaN(ms) ? undefined : Math.min(LONGEST_RETRY_AFTER_MS, Math.max(0, ms));
}

async function replyOf({ body }: Reply): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) break;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function verdictOn(response: Reply, reply: Buffer, describe: (reason: string) => string): Verdict {
  const isProtobuf = /protobuf/.test(response.header('content-type') ?? '');
  if (response.status >= 300) {
    const said = String((isProtobuf ? fieldsOf(reply).get(2) : reply) ?? '').trim();
    return { rejected: 'all', problem: describe(`were refused with status ${response.status}${said && `: ${said}`}`) };
  }
  const partial = fieldsOf(isProtobuf ? fieldsOf(reply).get(1) : undefined);
  const rejected = Number(partial.get(1)) || 0;
  return {
    rejected,
    problem: rejected > 0 ? describe(`were taken in part: ${partial.get(2) ?? `${rejected} rejected`}`) : undefined,
  };
}

/** Throws `Undelivered`. */
export async function post(
  receiver: Receiver,
  signal: Signal,
  request: Buffer,
  closing: AbortSignal,
): Promise<Verdict> {
  const { location, secrets, gzip, timeoutMs } = receiver;
  const describe = (reason: unknown): string => `OTLP ${signal} for ${location} ${reasonOf(reason, secrets)}.`;
  const body = gzip ? gzipSync(request) : request;
  let mayHaveArrived = false;
  for (let attempt = 1; ; attempt++) {
    let reason: string;
    let askedMs: number | undefined;
    const limit = new AbortController();
    const abort = (): void => limit.abort(new Error('no answer in time'));
    const timer = setTimeout(abort, closing.aborted ? 0 : timeoutMs);
    closing.addEventListener('abort', abort);
    try {
      const response = await exchange(receiver, body, limit.signal);
      const reply = await replyOf(response);
      if (!RETRYABLE.includes(response.status)) return { ...verdictOn(response, reply, describe), mayHaveArrived };
      mayHaveArrived ||= !NOT_TAKEN.includes(response.status);
      askedMs = retryAfterMs(response.header('retry-after'));
      reason = `status ${response.status}`;
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      mayHaveArrived ||= !NEVER_CONNECTED.test(cause.code ?? '');
      reason = reasonOf(cause, secrets);
    } finally {
      clearTimeout(timer);
      closing.removeEventListener('abort', abort);
    }
    const pauseMs = askedMs ?? FIRST_PAUSE_MS * 2 ** (attempt - 1) * (0.5 + Math.random());
    const mayWait = attempt < ATTEMPTS && pauseMs <= LONGEST_PAUSE_MS;
    if (mayWait && (await sleep(pauseMs, true, { signal: closing }).catch(() => false))) continue;
    throw Object.assign(new Undelivered(describe(`were not delivered: ${reason}`), false, askedMs), { mayHaveArrived });
  }
}
