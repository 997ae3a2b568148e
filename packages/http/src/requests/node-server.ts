/** A plain server has no routes, so the application lists them, or names each request itself. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { describeError, warn } from '@kronicler/config/warning';
import { type Naming, pathOf, siteNamed, UNMATCHED } from './names.ts';
import { standIn } from './stand-in.ts';
import { type Step, trackResponse } from './tracked-request.ts';

export interface NodeServer {
  emit: Step;
  listeners(event: string): unknown[];
}

export type Routes = readonly string[] | ((request: IncomingMessage) => string | undefined);

const REQUEST_EVENTS = new Set<unknown>(['request', 'checkContinue', 'checkExpectation']);

function matches(pattern: string[], path: string[]): boolean {
  for (const [at, part] of pattern.entries()) {
    if (part[0] === '*' && at === pattern.length - 1) return true;
    if (at >= path.length || (part[0] !== ':' && part !== '*' && part !== path[at])) return false;
  }
  return pattern.length === path.length;
}

const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean);

function patternFinder(routes: Routes): (request: IncomingMessage) => string | undefined {
  if (typeof routes !== 'function') {
    const patterns = routes.map(segmentsOf);
    return ({ url = '' }) => {
      const path = segmentsOf(pathOf(url));
      return routes[patterns.findIndex((pattern) => matches(pattern, path))];
    };
  }
  let warned = false;
  return (request) => {
    try {
      const pattern = routes(request);
      return typeof pattern === 'string' && pattern !== '' ? pattern : undefined;
    } catch (error) {
      if (!warned) warn(`the "routes" function threw (${describeError(error)}). Such requests are ${UNMATCHED}.`);
      warned = true;
      return undefined;
    }
  };
}

export function captureNodeServer(server: NodeServer, naming: Naming, routes: Routes = ['/*']): void {
  const findPattern = patternFinder(routes);
  server.emit = standIn(server.emit, (emit) => {
    return function (this: NodeServer, ...args: [string, IncomingMessage, ServerResponse]) {
      const [event, request, response] = args;
      if (!REQUEST_EVENTS.has(event)) return emit.apply(this, args);
      const pattern = findPattern(request);
      const name = pattern === undefined ? UNMATCHED : naming(request.method, pattern, server.listeners(event).at(-1));
      const tracked = trackResponse(request, response, siteNamed(name));
      if (!tracked) return emit.apply(this, args);
      // A handler that reads the body goes on in the request's listeners.
      const emitOnRequest = request.emit;
      request.emit = (...emitted: [string]) => tracked.run(emitOnRequest, request, emitted) as boolean;
      return tracked.run(emit, this, args);
    };
  });
}

export function isNodeServer(app: unknown): app is NodeServer {
  const { emit, listen, setTimeout } = Object(app);
  return typeof app === 'object' && [emit, listen, setTimeout].every((method) => typeof method === 'function');
}
