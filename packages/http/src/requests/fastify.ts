/** Fastify routes first, so a request has its name from the start. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Naming, siteNamed, UNMATCHED } from './names.ts';
import { standIn } from './stand-in.ts';
import { type Step, trackedOn, trackResponse } from './tracked-request.ts';

export interface FastifyApp {
  addHook(name: 'onRequest', hook: (request: Request, reply: Reply, done: Step) => void): unknown;
}

interface Reply {
  raw: ServerResponse;
}

interface Request {
  raw: IncomingMessage;
  routeOptions: { url?: string; handler?: Step };
  [context: symbol]: RouteContext | undefined;
}

const HOOKS = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onResponse',
  'onError',
  'onTimeout',
] as const;

/** Fastify's own record of a route. No public API reaches the hooks in it, or the routes that are there already. */
type RouteContext = Record<(typeof HOOKS)[number], Step[] | null> & { handler: Step; errorHandler?: { func: Step } };

interface KnownRoute {
  url: string | undefined;
  handler: Step | undefined;
  /** The last method seen, which for most routes is the only one, and its site. */
  method: string | undefined;
  site: number;
}

/** Fastify keeps hooks bound, so ours is known only by a name, which no minifier may give to another. */
const HOOK_NAME = 'kronicler request';
const isOwn = (hook: Step): boolean => hook.name === `bound ${HOOK_NAME}`;
const NO_ARGUMENTS: never[] = [];

function withinRequest(step: Step, replyAt: number): Step {
  return standIn(step, (original) => {
    return function (this: unknown, ...args: unknown[]) {
      const tracked = trackedOn((args[replyAt] as Reply).raw);
      return tracked ? tracked.run(original, this, args) : original.apply(this, args);
    };
  });
}

/** Makes each of a route's steps run inside the request, whichever `await` or callback came before it. */
function watchRoute(context: RouteContext): void {
  for (const name of HOOKS) {
    const hooks = context[name] ?? [];
    // In place, because the request that is arriving holds these lists already.
    for (const [at, hook] of hooks.entries()) if (!isOwn(hook)) hooks[at] = withinRequest(hook, 1);
  }
  context.onRequest &&= context.onRequest.toSorted((a, b) => Number(isOwn(b)) - Number(isOwn(a)));
  context.handler = withinRequest(context.handler, 1);
  const { errorHandler } = context;
  if (errorHandler?.func) {
    const func = withinRequest(errorHandler.func, 2);
    context.errorHandler = Object.assign(Object.create(Object.getPrototypeOf(errorHandler)), errorHandler, { func });
  }
}

export function captureFastify(app: FastifyApp, naming: Naming): void {
  const routes = new WeakMap<object, KnownRoute>();
  let contextKey: symbol | undefined;

  function learnRoute(request: Request, context: RouteContext | undefined): KnownRoute {
    const { url, handler } = request.routeOptions;
    const route = { url, handler, method: undefined, site: 0 };
    if (context) {
      watchRoute(context);
      routes.set(context, route);
    }
    return route;
  }

  function onRequest(request: Request, reply: Reply, done: Step): void {
    contextKey ??=
      Object.getOwnPropertySymbols(request).find((key) => key.description === 'fastify.context') ?? Symbol();
    const context = request[contextKey];
    const route = (context && routes.get(context)) ?? learnRoute(request, context);
    const { method } = request.raw;
    if (route.method !== method) {
      route.method = method;
      route.site = siteNamed(route.url === undefined ? UNMATCHED : naming(method, route.url, route.handler));
    }
    const tracked = trackResponse(request.raw, reply.raw, route.site);
    if (tracked) tracked.run(done, undefined, NO_ARGUMENTS);
    else done();
  }

  app.addHook('onRequest', Object.defineProperty(onRequest, 'name', { value: HOOK_NAME }));
}

export function isFastify(app: unknown): app is FastifyApp {
  const { addHook, register } = Object(app);
  return typeof addHook === 'function' && typeof register === 'function';
}
