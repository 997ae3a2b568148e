/** Posts to an OTLP/HTTP receiver, and tries again in the cases in which the specification says to. */
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { type Environment, readFlag } from '@kronicler/config/environment';
import { FleetError, reasonOf } from '../fleet-error.ts';
import { decoded } from '../url-text.ts';
import { fieldsOf } from './protobuf.ts';

export type Signal = 'metrics' | 'traces';

export interface Receiver {
  /** Safe to show. The signal's path follows it. */
  location: string;
  search: string;
  headers: Headers;
  secrets: string[];
}

/** How the receiver took a request. One that it refused must not be sent again. */
export interface Verdict {
  rejected: number | 'all';
  /** For the user. */
  problem?: string;
}

const RETRYABLE = [429, 502, 503, 504];
const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 500;
/** A receiver that asks for longer than this is left to the next pass. */
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 2 ** 20;
/** Blanking a shorter value, such as a tenant's number, would only garble the message. */
const SHORTEST_SECRET = 4;

function headersIn(environment: Environment): Headers {
  const headers = new Headers();
  const pairs = readFlag(environment, 'OTEL_EXPORTER_OTLP_HEADERS')?.split(',') ?? [];
  for (const pair of pairs.filter((each) => each.trim())) {
    const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    try {
      headers.set(name.trim(), decoded(value).trim());
    } catch {
      throw new FleetError('OTEL_EXPORTER_OTLP_HEADERS must be a list such as api-key=SECRET,team=web.', true);
    }
  }
  return headers;
}

export function parseReceiver(text: string, environment: Environment): Receiver {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.hash || `${url.pathname}${url.search}`.includes('@')) {
    throw new FleetError(
      'The OTLP URL must look like http://localhost:4318. Put credentials in OTEL_EXPORTER_OTLP_HEADERS.',
      true,
    );
  }
  const headers = headersIn(environment);
  const password = decoded(url.password);
  if (url.username)
    headers.set('authorization', `Basic ${Buffer.from(`${decoded(url.username)}:${password}`).toString('base64')}`);
  const values = [
    ...url.searchParams.values(),
    ...[...headers.values()].map((value) => value.replace(/^(Basic|Bearer) /i, '')),
  ];
  const secrets = [password, ...values.filter(({ length }) => length >= SHORTEST_SECRET)];
  headers.set('content-type', 'application/x-protobuf');
  headers.set('content-encoding', 'gzip');
  headers.set('user-agent', 'kronicler');
  const location = url.origin + url.pathname.replace(/(\/v1\/(metrics|traces))?\/?$/, '');
  return { location, search: url.search, headers, secrets };
}

/** Either seconds or a date. */
function retryAfterMs(header: string | null): number | undefined {
  const ms = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return Number.isNaN(ms) ? undefined : Math.min(LONGEST_RETRY_AFTER_MS, Math.max(0, ms));
}

async function replyOf({ body }: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) break;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function verdictOn(response: Response, reply: Buffer, describe: (reason: string) => string): Verdict {
  const isProtobuf = /protobuf/.test(response.headers.get('content-type') ?? '');
  if (!response.ok) {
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

/** Throws if the request may yet succeed, but has not. */
export async function post(
  receiver: Receiver,
  signal: Signal,
  request: Buffer,
  closing: AbortSignal,
): Promise<Verdict> {
  const { location, search, headers, secrets } = receiver;
  const describe = (reason: unknown): string => `OTLP ${signal} for ${location} ${reasonOf(reason, secrets)}.`;
  const body = gzipSync(request);
  for (let attempt = 1; ; attempt++) {
    let reason: string;
    let askedMs: number | undefined;
    const limit = new AbortController();
    const abort = (): void => limit.abort(new Error('no answer in time'));
    const timer = setTimeout(abort, closing.aborted ? 0 : TIMEOUT_MS);
    closing.addEventListener('abort', abort);
    try {
      // A redirect could take the credentials to another host.
      const options = { method: 'POST', headers, body, redirect: 'manual', signal: limit.signal } as const;
      const response = await fetch(`${location}/v1/${signal}${search}`, options);
      const reply = await replyOf(response);
      if (!RETRYABLE.includes(response.status)) return verdictOn(response, reply, describe);
      askedMs = retryAfterMs(response.headers.get('retry-after'));
      reason = `status ${response.status}`;
    } catch (error) {
      reason = reasonOf((error as Error).cause ?? error, secrets);
    } finally {
      clearTimeout(timer);
      closing.removeEventListener('abort', abort);
    }
    const pauseMs = askedMs ?? FIRST_PAUSE_MS * 2 ** (attempt - 1) * (0.5 + Math.random());
    const mayWait = attempt < ATTEMPTS && pauseMs <= LONGEST_PAUSE_MS;
    if (mayWait && (await sleep(pauseMs, true, { signal: closing }).catch(() => false))) continue;
    throw new FleetError(describe(`were not delivered: ${reason}`), false, askedMs);
  }
}
