/** One request, from its arrival to the end of its response. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { loadEngine } from '@kronicler/runtime/loading/engine-loader';
import type { RequestCall, RequestEngine } from '@kronicler/runtime/requests';
import { siteNamed, UNMATCHED } from './names.ts';

// biome-ignore lint/suspicious/noExplicitAny: a framework's step takes whatever the framework gives it.
export type Step = (this: any, ...args: any[]) => unknown;

/** Shared by every copy of this module, so that a request is tracked once. */
const TRACKED: unique symbol = Symbol.for('kronicler.request.v1');
type Holder = { [TRACKED]?: TrackedRequest };

export class TrackedRequest {
  /** Whether a route, rather than middleware alone, is known or expected to take the request. */
  routed = true;
  /** The patterns of the mounts that the request is inside. */
  prefix = '';
  private readonly call: RequestCall;
  private site: number;
  private finalSite: number;

  constructor(call: RequestCall, site: number) {
    this.call = call;
    this.site = this.finalSite = site;
  }

  /** Calls `step` with the request as the caller of whatever it calls. */
  run(step: Step, receiver: unknown, args: ArrayLike<unknown>): unknown {
    const frame = this.call.enter();
    if (frame === null) return Reflect.apply(step, receiver, args);
    try {
      return Reflect.apply(step, receiver, args);
    } finally {
      this.call.leave(frame);
    }
  }

  /** Gives a `next` function that comes back into the request, from whichever callback or `await` it is called. */
  bind(next: Step): Step {
    return (...args) => this.run(next, undefined, args);
  }

  /** A route has the request. One that takes any method mostly passes it on, so it names it only if it is the last. */
  reach(site: number, mayPassOn: boolean): void {
    if (site === 0) return;
    this.finalSite = site;
    if (mayPassOn || site === this.site) return;
    this.site = site;
    this.call.rename(site);
  }

  end(status: number, aborted: boolean): void {
    this.reach(status === 404 && !this.routed ? siteNamed(UNMATCHED) : this.finalSite, false);
    this.call.end(aborted || status >= 500);
  }
}

export function trackedOn(holder: object): TrackedRequest | undefined {
  return (holder as Holder)[TRACKED];
}

export function attach(holder: object, tracked: TrackedRequest): void {
  (holder as Holder)[TRACKED] = tracked;
}

let engine: Partial<RequestEngine> | undefined;

/** Starts a request, which the caller must `run` at once. Gives nothing where nothing is recorded. */
export function beginRequest(site: number): TrackedRequest | undefined {
  engine ??= loadEngine() as Partial<RequestEngine>;
  const call = engine.beginRequest?.(site);
  return call ? new TrackedRequest(call, site) : undefined;
}

type Response = ServerResponse & Holder & { stream?: { aborted: boolean; rstCode?: number } };

/** Node calls a response finished even when its stream was reset, or its connection broke during the last write. */
function wasAborted({ stream, req, writableFinished }: Response): boolean {
  if (stream) return stream.aborted || Boolean(stream.rstCode);
  const { socket } = req;
  return !writableFinished || Boolean(socket && (socket.destroyed || socket.errored));
}

function onClose(this: Response): void {
  this[TRACKED]?.end(this.statusCode, wasAborted(this));
}

const queues = new WeakMap<Socket, Set<Response>>();

/** A pipelined response that is still waiting for its turn is never told that the connection has closed. */
function watchQueued(socket: Socket, response: Response): void {
  const known = queues.get(socket);
  const queue = known ?? new Set();
  if (!known) {
    queues.set(socket, queue);
    socket.once('close', () => {
      for (const waiting of queue) waiting[TRACKED]?.end(waiting.statusCode, true);
    });
  }
  queue.add(response);
  response.once('socket', () => queue.delete(response));
}

/** Starts a request that ends with `response`, or renames the one that an outer server or application started. */
export function trackResponse(request: IncomingMessage, response: Response, site: number): TrackedRequest | undefined {
  let tracked = response[TRACKED];
  if (tracked !== undefined) {
    tracked.reach(site, false);
    return tracked;
  }
  tracked = beginRequest(site);
  if (tracked === undefined) return undefined;
  response[TRACKED] = tracked;
  response.on('close', onClose);
  if (response.socket === null) {
    if (response.destroyed) onClose.call(response);
    else if (request.socket) watchQueued(request.socket, response);
  }
  return tracked;
}
