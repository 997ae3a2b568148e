/** Koa has no routes of its own. Those of @koa/router and koa-router are predicted on arrival, and corrected later. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { joinPatterns, type Naming, patternText, siteNamed, UNMATCHED } from './names.ts';
import { isStandIn, standIn } from './stand-in.ts';
import { type Step, trackedOn, trackResponse } from './tracked-request.ts';

interface Layer {
  path: unknown;
  methods: string[];
  stack: Step[];
}

interface Router {
  exclusive?: boolean;
  match?(path: string, method: string): { pathAndMethod: Layer[] };
}

interface Context {
  req: IncomingMessage;
  res: ServerResponse;
  path: string;
  method: string;
  matched?: Layer[];
  /** Set by koa-mount. */
  mountPath?: string;
}

export interface KoaApp {
  middleware: (Step & { router?: Router })[];
  context: object;
  handleRequest: Step;
}

/** `router.all` lists every method that Node knows. */
const takesAnyMethod = (layer: Layer): boolean => layer.methods.includes('TRACE') && layer.methods.includes('GET');

function nameOf(layer: Layer, context: Context, naming: Naming): string {
  const prefix = context.mountPath?.replace(/\/$/, '') ?? '';
  return naming(context.method, joinPatterns(prefix, patternText(layer.path)), layer.stack.at(-1));
}

function predict(app: KoaApp, context: Context, naming: Naming): string {
  let found: Layer | undefined;
  try {
    for (const { router } of app.middleware) {
      const routes = router?.match?.(context.path, context.method).pathAndMethod.filter(({ methods }) => methods[0]);
      for (const layer of (router?.exclusive ? routes?.slice(-1) : routes) ?? []) {
        if (!takesAnyMethod(layer)) return nameOf(layer, context, naming);
        found = layer;
      }
    }
  } catch {
    // A URL that cannot be parsed, or another router that happens to have a `match`.
  }
  return found ? nameOf(found, context, naming) : UNMATCHED;
}

/** Makes each middleware in the list run inside the request. `layer` is the route that the list belongs to. */
function watchSteps(steps: Step[], naming: Naming, layer?: Layer): void {
  for (let at = 0; at < steps.length; at++) {
    if (isStandIn(steps[at])) continue;
    steps[at] = standIn(steps[at], (original) => {
      return function (this: unknown, context: Context, next: Step) {
        const tracked = context.res && trackedOn(context.res);
        if (!tracked) return original.call(this, context, next);
        if (layer?.methods[0]) tracked.reach(siteNamed(nameOf(layer, context, naming)), takesAnyMethod(layer));
        return tracked.run(original, this, [context, next && tracked.bind(next)]);
      };
    });
  }
}

const ROUTER = Symbol('router');

export function captureKoa(app: KoaApp, naming: Naming): void {
  // A router sets this when it has matched and before it runs anything, however deep it is composed or mounted.
  if (!('router' in app.context)) {
    Object.defineProperty(app.context, 'router', {
      configurable: true,
      get(this: { [ROUTER]: unknown }) {
        return this[ROUTER];
      },
      set(this: Context & { [ROUTER]: unknown }, router: unknown) {
        this[ROUTER] = router;
        if (!Array.isArray(this.matched)) return;
        for (const layer of this.matched) if (Array.isArray(layer?.stack)) watchSteps(layer.stack, naming, layer);
      },
    });
  }
  app.handleRequest = standIn(app.handleRequest, (handle) => {
    return function (this: KoaApp, ...args: [Context, Step]) {
      const [context] = args;
      watchSteps(app.middleware, naming);
      const tracked = trackResponse(context.req, context.res, siteNamed(predict(app, context, naming)));
      return tracked ? tracked.run(handle, this, args) : handle.apply(this, args);
    };
  });
}

export function isKoa(app: unknown): app is KoaApp {
  const { middleware, handleRequest, context } = Object(app);
  return Array.isArray(middleware) && typeof handleRequest === 'function' && context !== undefined;
}
