import type { IncomingMessage } from 'node:http';
import { isEnabled } from '@kronicler/config/environment';
import { realClock } from '@kronicler/runtime/loading/engine-loader';
import { checkOptions } from '../option-checks.ts';
import { captureExpress, isExpress } from './express.ts';
import { captureFastify, isFastify } from './fastify.ts';
import { captureHono, isHono } from './hono.ts';
import { captureKoa, isKoa } from './koa.ts';
import { byHandler, byRoute } from './names.ts';
import { captureNodeServer, isNodeServer } from './node-server.ts';

export interface CaptureRequestsOptions {
  /** `route`, the default, gives `GET /users/:id`. `handler` gives the name of the route's function, if it has one. */
  name?: 'route' | 'handler';
  /** For a plain server: its patterns, such as `/users/:id` and `/files/*`, or a function that gives a request's. */
  routes?: readonly string[] | ((request: IncomingMessage) => string | undefined);
}

const isPattern = (route: unknown): boolean => typeof route === 'string' && route.startsWith('/');

/**
 * Times every request to an Express, Fastify, Koa or Hono application, or to a plain Node server, and makes each the
 * root of the captured calls made for it. Returns `app`.
 */
export function captureRequests<App extends object>(app: App, options: CaptureRequestsOptions = {}): App {
  const plain = isNodeServer(app);
  if (!plain && !isExpress(app) && !isFastify(app) && !isKoa(app) && !isHono(app)) {
    throw new TypeError(
      'captureRequests takes an Express, Fastify, Koa or Hono application, or a node:http server. ' +
        'Write captureRequests(app), with no app.use() or app.register().',
    );
  }
  checkOptions('captureRequests', options, {
    name: ['"route" or "handler"', (name) => name === 'route' || name === 'handler'],
    routes: plain
      ? [
          'a function, or a list of patterns that start with "/"',
          (routes) => typeof routes === 'function' || (Array.isArray(routes) && routes.every(isPattern)),
        ]
      : ['left out, since a framework knows its own', () => false],
  });
  if (!realClock() || !isEnabled(process.env)) return app;

  const naming = options.name === 'handler' ? byHandler : byRoute;
  if (isExpress(app)) captureExpress(app, naming);
  else if (isFastify(app)) captureFastify(app, naming);
  else if (isKoa(app)) captureKoa(app, naming);
  else if (isHono(app)) captureHono(app, naming);
  else if (isNodeServer(app)) captureNodeServer(app, naming, options.routes);
  return app;
}
