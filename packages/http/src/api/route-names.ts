/** The routes that the query worker answers, below the base path. worker/routes.ts has the code of each. */
export const ROUTE_NAMES = [
  'api/store',
  'api/stats',
  'api/hosts',
  'api/host-totals',
  'api/series',
  'api/baselines',
  'api/tree',
  'api/callers',
  'api/slowest',
  'api/errors',
  'api/stalls',
  'api/runs',
  'api/compare',
  'logs',
  'metrics',
] as const;

export type RouteName = (typeof ROUTE_NAMES)[number];
