/**
 * Express routes a request as it goes, after middleware has run. So the route is predicted from the routers on arrival,
 * and corrected if another takes the request.
 */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Layer, matchedText, matchesEverything, mountPattern, type Route } from './express-layers.ts';
import { joinPatterns, type Naming, pathOf, patternText, siteNamed, UNMATCHED } from './names.ts';
import { standIn } from './stand-in.ts';
import { type Step, type TrackedRequest, trackedOn, trackResponse } from './tracked-request.ts';

export interface ExpressApp {
  handle: Step;
  use: Step;
  lazyrouter?: unknown;
  _router?: { stack: Layer[] };
  router: { stack: Layer[] };
}

type Request = IncomingMessage & { app?: ExpressApp; baseUrl?: string };

/** What is known of a request on its way through the routers. */
interface Passage {
  naming: Naming;
  /** The application that the request is in, and the mount that it last went through. */
  app: ExpressApp;
  mount: Layer | undefined;
  /** How much of the URL the mounts in the request's prefix matched. */
  baseLength: number;
}

interface Prediction {
  name: string;
  routed: boolean;
}

const MAX_ROUTER_DEPTH = 32;
const PASSAGE: unique symbol = Symbol.for('kronicler.express.v1');
type Travelling = TrackedRequest & { [PASSAGE]?: Passage };

/** Express hides a mounted application in a closure. These are the ones that were seen being mounted, or entered. */
const mountedApps = new WeakMap<Layer, ExpressApp>();
const watchedKinds = new WeakSet<object>();

/** In Express 4, reading `router` throws. */
function layersOf(app: ExpressApp): Layer[] {
  return (app.lazyrouter ? app._router : app.router)?.stack ?? [];
}

function takesAnyMethod({ methods }: Route): boolean {
  return methods._all === true || (methods.get === true && methods.trace === true);
}

/** The last handler of the route for this method, if it has one. */
function handlerOf(route: Route, method = ''): Step | undefined {
  let wanted = method.toLowerCase();
  if (wanted === 'head' && !route.methods.head) wanted = 'get';
  return route.stack.findLast((layer) => (layer.method ?? wanted) === wanted && layer.handle.length < 4)?.handle;
}

function predict(app: ExpressApp, request: Request, naming: Naming): Prediction {
  const { method, url = '' } = request;
  const found: Prediction = { name: UNMATCHED, routed: false };

  function search(layers: Layer[], path: string, prefix: string, depth: number): boolean {
    if (layers.length > 0) watchLayers(layers[0]);
    for (const layer of layers) {
      const text = matchedText(layer, path);
      if (text === undefined) continue;
      if (layer.route) {
        const handler = handlerOf(layer.route, method);
        if (!handler) continue;
        found.name = naming(method, joinPatterns(prefix, patternText(layer.route.path)), handler);
        found.routed = true;
        if (!takesAnyMethod(layer.route)) return true;
        continue;
      }
      const inner = prefix + mountPattern(layer, text);
      const mounted = mountedApps.get(layer);
      const nested = mounted ? layersOf(mounted) : 'route' in layer.handle && layer.handle.stack;
      if (Array.isArray(nested)) {
        const rest = path.slice(text.endsWith('/') ? text.length - 1 : text.length) || '/';
        if (depth < MAX_ROUTER_DEPTH && search(nested, rest, inner, depth + 1)) return true;
      } else if (!found.routed && inner !== '' && layer.handle.length < 4) {
        found.name = naming(method, inner.includes('*') ? inner : `${inner}/*`, layer.handle);
      }
    }
    return false;
  }

  try {
    search(layersOf(app), pathOf(url), '', 0);
  } catch {
    // Something has put layers of another kind in a router. The route that takes the request will name it.
  }
  return found;
}

/** Notes where the request has got to, and gives the `next` that the layer is to have. */
function arrive(tracked: TrackedRequest, passage: Passage, layer: Layer, request: Request, next: Step): Step {
  if (request.app && request.app !== passage.app) {
    if (passage.mount) mountedApps.set(passage.mount, request.app);
    passage.app = request.app;
  }
  const { prefix } = tracked;
  const { app, baseLength } = passage;
  if (layer.route) {
    const handler = handlerOf(layer.route, request.method);
    if (handler) {
      const name = passage.naming(request.method, joinPatterns(prefix, patternText(layer.route.path)), handler);
      tracked.routed = true;
      tracked.reach(siteNamed(name), takesAnyMethod(layer.route));
    }
    return next;
  }
  if (layer.handle.name === 'mounted_app') passage.mount = layer;
  if (!matchesEverything(layer) && !('method' in layer)) {
    const { baseUrl = '' } = request;
    tracked.prefix += mountPattern(layer, baseUrl.slice(baseLength));
    passage.baseLength = baseUrl.length;
  }
  return (...args) => {
    tracked.prefix = prefix;
    passage.app = app;
    passage.baseLength = baseLength;
    return tracked.run(next, undefined, args);
  };
}

/** Every layer of one copy of Express runs through these methods, those of routers that cannot be seen included. */
function watchLayers(sample: Layer): void {
  const kind: Record<string, Step> = Object.getPrototypeOf(sample);
  if (watchedKinds.has(kind) || !(kind.handleRequest ?? kind.handle_request)) return;
  watchedKinds.add(kind);
  const [handle, handleError] = kind.handleRequest
    ? ['handleRequest', 'handleError']
    : ['handle_request', 'handle_error'];
  kind[handle] = standIn(
    kind[handle],
    (original) =>
      function (this: Layer, request: Request, response: ServerResponse, next: Step) {
        const tracked: Travelling | undefined = trackedOn(response);
        const passage = tracked?.[PASSAGE];
        if (!passage) return original.call(this, request, response, next);
        return tracked.run(original, this, [request, response, arrive(tracked, passage, this, request, next)]);
      },
  );
  kind[handleError] = standIn(
    kind[handleError],
    (original) =>
      function (this: Layer, ...args: [unknown, Request, ServerResponse, Step]) {
        const tracked = trackedOn(args[2]);
        return tracked ? tracked.run(original, this, args) : original.apply(this, args);
      },
  );
}

export function captureExpress(app: ExpressApp, naming: Naming): void {
  app.use = standIn(app.use, (use) => {
    return function (this: ExpressApp, ...args: unknown[]) {
      const before = layersOf(this).length;
      const result = use.apply(this, args);
      const added = layersOf(this).filter((layer, at) => at >= before && layer.handle.name === 'mounted_app');
      const apps = args.flat(MAX_ROUTER_DEPTH).filter((given) => isExpress(given));
      if (added.length === apps.length) for (const [at, layer] of added.entries()) mountedApps.set(layer, apps[at]);
      return result;
    };
  });
  app.handle = standIn(app.handle, (handle) => {
    return function (this: ExpressApp, ...args: [Request, ServerResponse, Step?]) {
      const [request, response] = args;
      if ((trackedOn(response) as Travelling | undefined)?.[PASSAGE]) return handle.apply(this, args);
      const { name, routed } = predict(app, request, naming);
      const tracked: Travelling | undefined = trackResponse(request, response, siteNamed(name));
      if (!tracked) return handle.apply(this, args);
      tracked.routed = routed;
      tracked[PASSAGE] = { naming, app, mount: undefined, baseLength: request.baseUrl?.length ?? 0 };
      return tracked.run(handle, this, args);
    };
  });
}

export function isExpress(app: unknown): app is ExpressApp {
  const { handle, set, engine } = Object(app);
  return typeof app === 'function' && [handle, set, engine].every((method) => typeof method === 'function');
}
