/** A request and its reply, apart from the server that carries them. */

import type { Job } from './worker-messages.ts';

export interface Incoming {
  method: string;
  /** The path and query as the server gives them, with or without the base path. */
  url: string;
  header(name: string): string | undefined;
  secure: boolean;
  /** The server's own request, for `authorize`. */
  original: unknown;
  /** Aborted when the client has gone. */
  signal: AbortSignal;
}

/** `next` gives `undefined` at the end. `cancel` frees what the stream holds, and may be called at any time. */
export interface BodyStream {
  next(): Promise<Uint8Array | undefined>;
  cancel(): void;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: Uint8Array | BodyStream;
}

/** Where the routes are answered. `ask` rejects with a `Refusal`. */
export interface Queries {
  ask(job: Job, signal: AbortSignal): Promise<Reply>;
  /** Questions are about to come. */
  warm?(): void;
  close(): Promise<void>;
}

export type Router = (incoming: Incoming) => Promise<Reply>;

export const JSON_TYPE = 'application/json; charset=utf-8';

export function errorReply(status: number, error: string, headers: Record<string, string> = {}): Reply {
  return { status, headers: { 'content-type': JSON_TYPE, ...headers }, body: Buffer.from(JSON.stringify({ error })) };
}

export function acceptsGzip(incoming: Incoming): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(incoming.header('accept-encoding') ?? '');
}
