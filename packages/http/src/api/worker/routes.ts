/** The code of each route. docs/data-api.md describes them. */
import * as query from '@kronicler/query';
import { chartRange, logHistogram, MAX_STEPS } from '@kronicler/query/charts';
import { baselines, COMPARE_METRICS, type Comparison, compare } from '@kronicler/query/compare';
import { usualRuns } from '@kronicler/query/statistics';
import { epochNow } from '@kronicler/text/time';
import type { FunctionTotals, StoreSummary } from '../answers.ts';
import { JSON_TYPE } from '../exchange.ts';
import type { RouteName } from '../route-names.ts';
import { logs } from './logs.ts';
import { metrics } from './metrics.ts';
import { FILTER_PARAMETERS } from './parameters.ts';
import type { Question, Route } from './route.ts';

type Asked = Question & { filter: query.Filter };

const digits = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

function filtered(more: string[], answer: (question: Asked) => Promise<unknown>): Route {
  return {
    parameters: [...FILTER_PARAMETERS, ...more],
    async answer(asked) {
      const found = await answer({ ...asked, filter: asked.parameters.filter() });
      const body = JSON.stringify(found, 'toJSON' in BigInt.prototype ? undefined : digits);
      return { headers: { 'content-type': JSON_TYPE }, body };
    },
  };
}

async function store({ source, filter, parameters, settings }: Asked): Promise<StoreSummary> {
  const { runs, notices } = await query.runs(source);
  const labels = (label: 'service' | 'release' | 'host'): string[] =>
    [...new Set(runs.map((run) => run[label]))].reverse();
  const { run, service, release, host } = filter;
  const isNarrowed = [run, service, release, host].some((label) => label !== undefined);
  const narrowed = isNarrowed ? await query.runs(source, { run, service, release, host }) : { runs, notices };
  const { sinceNs, untilNs } = filter;
  const { runs: chosen, strayCalls } = await usualRuns(
    source,
    { run, service, release, host, sinceNs, untilNs },
    narrowed,
  );
  const nowNs = epochNow();
  return {
    location: source.location,
    nowNs,
    runs: runs.length,
    services: labels('service'),
    releases: labels('release'),
    hosts: labels('host'),
    lastNs: chosen.length === 0 ? undefined : chosen.reduce((a, b) => (a.lastNs > b.lastNs ? a : b)).lastNs,
    strayCalls: strayCalls || undefined,
    range: chartRange(chosen, filter, { nowNs, bucketNs: parameters.bucketNs() }),
    thresholds: settings.thresholds,
    notices,
  };
}

function coarsen(holders: { histogram?: query.HistogramBucket[] }[], steps: number | undefined): void {
  for (const holder of holders) if (holder.histogram && steps) holder.histogram = logHistogram(holder.histogram, steps);
}

async function totals(
  { source, filter }: Asked,
  options: query.StatsOptions,
): Promise<{ functions: FunctionTotals[] }> {
  if (options.exact || options.histograms || /^(p\d+|spread)$/.test(options.sort ?? '')) {
    throw new RangeError('percentiles: exact, histogram and a sort by percentile or spread all need them.');
  }
  return query.totals(source, filter, options);
}

async function stats(asked: Asked): Promise<{ functions: FunctionTotals[] }> {
  const { source, filter, parameters } = asked;
  const steps = parameters.whole('histogram', 1, MAX_STEPS);
  const options = {
    exact: parameters.flag('exact'),
    sort: parameters.choice('sort', query.STATS_SORTS),
    limit: parameters.whole('limit', 1),
    histograms: steps !== undefined,
  };
  if (parameters.flag('percentiles') === false) return totals(asked, options);
  const answer = await query.stats(source, filter, options);
  coarsen(answer.functions, steps);
  return answer;
}

async function series({ source, filter, parameters }: Asked): Promise<query.Series> {
  const steps = parameters.whole('histogram', 1, MAX_STEPS);
  const options = {
    byFunction: parameters.flag('byFunction'),
    percentiles: parameters.flag('percentiles'),
    histograms: steps !== undefined,
  };
  const bucketNs =
    parameters.bucketNs() ?? chartRange((await usualRuns(source, filter)).runs, filter, {})?.bucketNs ?? 60e9;
  const answer = await query.series(source, filter, { ...options, bucketNs });
  for (const { points } of answer.lines) coarsen(points, steps);
  return answer;
}

function slowest({ source, filter, parameters }: Asked): Promise<query.Slowest> {
  return query.slowest(source, filter, {
    limit: parameters.whole('limit', 1, 1000),
    perFunction: parameters.whole('perFunction', 1, 1000),
    treeSize: parameters.whole('treeSize', 0, 5000),
  });
}

function releases({ source, filter, parameters }: Asked): Promise<Comparison> {
  const [before, after] = ['before', 'after'].map((side) => {
    const release = parameters.text(side);
    if (release === undefined) throw new RangeError(`${side}: name a release.`);
    return { source, filter: { ...filter, release } };
  });
  return compare(before, after, { metric: parameters.choice('metric', COMPARE_METRICS) });
}

export const ROUTES: Record<RouteName, Route> = {
  'api/store': filtered(['bucket'], store),
  'api/stats': filtered(['exact', 'sort', 'limit', 'histogram', 'percentiles'], stats),
  'api/hosts': filtered([], ({ source, filter }) => query.statsByHost(source, filter)),
  'api/host-totals': filtered([], ({ source, filter }) => query.hostTotals(source, filter)),
  'api/series': filtered(['bucket', 'byFunction', 'percentiles', 'histogram'], series),
  'api/baselines': filtered([], ({ source, filter }) => baselines(source, filter)),
  'api/tree': filtered([], ({ source, filter }) => query.tree(source, filter)),
  'api/callers': filtered([], ({ source, filter }) => query.callers(source, filter)),
  'api/slowest': filtered(['limit', 'perFunction', 'treeSize'], slowest),
  'api/errors': filtered([], ({ source, filter }) => query.errors(source, filter)),
  'api/stalls': filtered([], ({ source, filter }) => query.stalls(source, filter)),
  'api/runs': filtered([], ({ source, filter }) => query.runs(source, filter)),
  'api/compare': filtered(['before', 'after', 'metric'], releases),
  logs,
  metrics,
};
