import type { IncomingMessage, ServerResponse } from 'node:http';
import { readFlag, storeDir } from '@kronicler/config/environment';
import { readMetricsLimit } from '@kronicler/config/metrics-limit';
import { checkOptions, type OptionRules } from '../option-checks.ts';
import { isHostPattern, isToken, TOKEN_RULE } from './access.ts';
import type { Queries } from './exchange.ts';
import { answerFetch } from './fetch-server.ts';
import { answerNode } from './node-server.ts';
import { QueryQueue } from './query-queue.ts';
import { createRouter } from './router.ts';
import type { WorkerSettings } from './worker-messages.ts';

export interface DashboardOptions<ServerRequest = IncomingMessage> {
  /** The store. The default is `KRONICLER_DIR`, or `.kronicler_data`. */
  dir?: string;
  /** Lets in whoever has it. At least 16 characters. The default is `KRONICLER_TOKEN`. */
  token?: string;
  /** Lets in the requests for which it gives `true`. With a token too, either is enough. */
  authorize?(request: ServerRequest): boolean | Promise<boolean>;
  /**
   * The names that the dashboard may be reached by, such as `admin.example.com` or `*.example.com`, beside `localhost`
   * and IP addresses. With a token and no `authorize`, the default is any name.
   */
  hosts?: readonly string[];
  /** A function whose mean is above this is marked "warning". The default is 200. */
  warningMs?: number;
  /** A function whose mean is above this is marked "critical". The default is 400. */
  criticalMs?: number;
  /** A query that runs for longer is stopped. The default is 60,000. */
  timeoutMs?: number;
}

export interface DashboardHandler {
  /** Answers a request for any path below where it is mounted, and never rejects. */
  (request: IncomingMessage, response: ServerResponse): Promise<void>;
  /** The same, for servers that deal in web requests, such as Hono. `authorize` is then given the `Request`. */
  fetch(request: Request): Promise<Response>;
  /** Stops the worker. An idle one does not keep the process alive. */
  close(): Promise<void>;
}

const MILLISECONDS: OptionRules[string] = [
  'a number of milliseconds above 0',
  (ms) => typeof ms === 'number' && ms > 0 && ms < 2 ** 31,
];
const RULES: OptionRules = {
  dir: ["a folder's path", (dir) => typeof dir === 'string' && dir !== ''],
  token: [TOKEN_RULE, isToken],
  authorize: ['a function', (authorize) => typeof authorize === 'function'],
  hosts: [
    'a list of names such as "admin.example.com" or "*.example.com", with no scheme or port',
    (hosts) => Array.isArray(hosts) && hosts.every(isHostPattern),
  ],
  warningMs: MILLISECONDS,
  criticalMs: MILLISECONDS,
  timeoutMs: MILLISECONDS,
};

/** Makes the handler that serves the dashboard and its API. It changes no call in the store, and a worker does the work. */
export function dashboardHandler<ServerRequest = IncomingMessage>(
  options: DashboardOptions<ServerRequest> = {},
): DashboardHandler {
  return handlerOver(options, (settings) => new QueryQueue(settings, options.timeoutMs));
}

/** The same handler, with its routes answered by whatever `connect` makes. */
export function handlerOver<ServerRequest>(
  options: DashboardOptions<ServerRequest>,
  connect: (settings: WorkerSettings) => Queries,
): DashboardHandler {
  checkOptions('dashboardHandler', options, RULES);
  const { dir = storeDir(process.env), token = readFlag(process.env, 'KRONICLER_TOKEN'), authorize } = options;
  if (token !== undefined && !isToken(token)) throw new TypeError(`KRONICLER_TOKEN must be ${TOKEN_RULE}.`);
  if (token === undefined && !authorize) {
    throw new TypeError(
      'dashboardHandler: the dashboard shows names, arguments and errors, so it needs a "token" (or KRONICLER_TOKEN) ' +
        'or an "authorize" function.',
    );
  }
  // With one threshold given, the other's default gives way to it.
  const { warningMs = Math.min(200, options.criticalMs ?? 200), criticalMs = Math.max(400, warningMs) } = options;
  if (warningMs > criticalMs) throw new TypeError('dashboardHandler: "warningMs" must not be above "criticalMs".');

  const { resolve } = process.getBuiltinModule('node:path');
  const thresholds = { warningNs: Math.round(warningMs * 1e6), criticalNs: Math.round(criticalMs * 1e6) };
  const queries = connect({ dir: resolve(dir), thresholds, metricsLimit: readMetricsLimit(process.env) });
  const route = createRouter({ token, authorize, hosts: options.hosts ?? (authorize && []) }, queries);
  return Object.assign((request: IncomingMessage, response: ServerResponse) => answerNode(route, request, response), {
    fetch: (request: Request) => answerFetch(route, request),
    close: () => queries.close(),
  });
}
