/** Hono matches all of a request's handlers at once. Adding one would change how it runs them, so `fetch` is wrapped. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Naming, siteNamed, UNMATCHED } from './names.ts';
import { isStandIn, standIn } from './stand-in.ts';
import { attach, beginRequest, type Step, type TrackedRequest, trackedOn, trackResponse } from './tracked-request.ts';

interface Route {
  method: string;
  path: string;
  handler: Step;
}

/** The router's own record of a handler, shared by all requests. */
type Entry = [handler: Step, route: Route];

export interface HonoApp {
  fetch: Step;
  basePath: Step;
  errorHandler: Step;
  router: { match(method: string, path: string): [[Entry, unknown][], unknown?] };
  getPath(request: Request, options: { env: unknown }): string;
}

/** What @hono/node-server passes as the environment. */
type Bindings = { incoming?: IncomingMessage; outgoing?: ServerResponse } | undefined;

/** A sub-application with its own error handler has its handlers wrapped, with the original under this key. */
function writtenHandler(handler: Step): Step {
  const inner = (handler as { __COMPOSED_HANDLER?: Step }).__COMPOSED_HANDLER;
  return inner ? writtenHandler(inner) : handler;
}

/** `use` and `all` both register for every method. Only middleware takes `next`. */
const isMiddleware = (route: Route): boolean => route.method === 'ALL' && writtenHandler(route.handler).length > 1;

function watchEntry(entry: Entry, naming: Naming): void {
  const route = entry[1];
  // One that takes `next` may be a route's own middleware, which has its pattern but not its handler's name.
  const answers = writtenHandler(route.handler).length < 2;
  entry[0] = standIn(entry[0], (original) => {
    return function (this: unknown, context: { req: { raw: Request } }, next: Step) {
      // Middleware may replace the raw request, so the context keeps the link from the first handler on.
      const tracked = trackedOn(context) ?? trackedOn(context.req.raw);
      if (!tracked) return original.call(this, context, next);
      attach(context, tracked);
      if (answers) tracked.reach(siteOf(route, context.req.raw, naming), false);
      return tracked.run(original, this, [context, tracked.bind(next)]);
    };
  });
}

function siteOf(route: Route, request: Request, naming: Naming): number {
  return siteNamed(naming(request.method, route.path, writtenHandler(route.handler)));
}

/** The route that is likely to answer. Every handler that may run is made to run inside the request. */
function predict(app: HonoApp, request: Request, env: Bindings, naming: Naming): Route | undefined {
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  let final: Route | undefined;
  let last: Route | undefined;
  try {
    for (const [entry] of app.router.match(method, app.getPath(request, { env }))[0]) {
      if (!isStandIn(entry[0])) watchEntry(entry, naming);
      if (writtenHandler(entry[1].handler).length < 2) final ??= entry[1];
      else if (!isMiddleware(entry[1])) last = entry[1];
    }
  } catch {
    // Hono is about to meet the same fault, and to report it.
  }
  return final ?? last;
}

/** With no Node response to watch, the request ends when its `Response` is ready. */
function endWithResult(tracked: TrackedRequest, run: () => unknown): unknown {
  const succeed = (response: unknown): unknown => {
    tracked.end((response as Response | undefined)?.status ?? 500, false);
    return response;
  };
  const fail = (error: unknown): never => {
    tracked.end(500, false);
    throw error;
  };
  try {
    const result = run();
    return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

function watchErrorHandler(original: Step): Step {
  return function (this: unknown, ...args: [unknown, object]) {
    const tracked = trackedOn(args[1]);
    return tracked ? tracked.run(original, this, args) : original.apply(this, args);
  };
}

export function captureHono(app: HonoApp, naming: Naming): void {
  // It gives another application, which is then the one that is served.
  app.basePath = standIn(app.basePath, (basePath) => {
    return function (this: HonoApp, ...args: unknown[]) {
      const based = basePath.apply(this, args) as HonoApp;
      captureHono(based, naming);
      return based;
    };
  });
  app.fetch = standIn(app.fetch, (fetch) => {
    return function (this: unknown, ...args: [Request, Bindings]) {
      const [request, env] = args;
      app.errorHandler = standIn(app.errorHandler, watchErrorHandler);
      const route = predict(app, request, env, naming);
      const site = route ? siteOf(route, request, naming) : siteNamed(UNMATCHED);
      const { incoming, outgoing } = env ?? {};
      const onNode = incoming && typeof outgoing?.on === 'function';
      const tracked = onNode ? trackResponse(incoming, outgoing, site) : beginRequest(site);
      if (!tracked) return fetch.apply(this, args);
      attach(request, tracked);
      return onNode ? tracked.run(fetch, this, args) : endWithResult(tracked, () => tracked.run(fetch, this, args));
    };
  });
}

export function isHono(app: unknown): app is HonoApp {
  const { fetch, getPath, router } = Object(app);
  return typeof fetch === 'function' && typeof getPath === 'function' && router !== undefined;
}
