/** The questions that can be put to any source. */

import type {
  CostlyProbes,
  Errors,
  FunctionDetail,
  FunctionStats,
  HostTotals,
  Notices,
  Percentiles,
  Runs,
  Series,
  SeriesOptions,
  Slowest,
  SlowestOptions,
  Stalls,
  Stats,
  StatsByHost,
  StatsByRun,
  StatsOptions,
  Tree,
} from './answers.ts';
import type { Filter, FunctionId } from './filter.ts';
import type { Group, Groups, Source } from './source.ts';
import { findCostlyProbes } from './statistics/costly-probes.ts';
import { finishSeries, roundBucketNs, seriesGrouping } from './statistics/series.ts';
import { finishSlowest, slowestSettings } from './statistics/slowest.ts';
import { finishStats, functionStatsOf, sortStats, statsGrouping, totalsOf } from './statistics/stats.ts';
import { usualRuns } from './statistics/strays.ts';
import { finishCallers, finishTree } from './statistics/tree.ts';

function mergeNotices(first: Notices, second: Notices): Notices {
  const damaged = new Map(
    [...first.damaged, ...second.damaged].map((place) => [`${place.file} ${place.offset}`, place]),
  );
  return { ...second, ...first, damaged: [...damaged.values()], rounded: first.rounded || second.rounded };
}

export async function stats(source: Source, filter: Filter = {}, options: StatsOptions = {}): Promise<Stats> {
  return finishStats(await source.groups(filter, statsGrouping(options)), options);
}

/** `stats` without the percentiles. It reads no histogram, which is several times faster over many functions and days. */
export async function totals(
  source: Source,
  filter: Filter = {},
  options: Pick<StatsOptions, 'sort' | 'limit'> = {},
): Promise<Omit<Stats, 'functions'> & { functions: Omit<FunctionStats, keyof Percentiles>[] }> {
  const answer = finishStats(await source.groups(filter, { byFunction: true, histograms: false }), options);
  return { ...answer, functions: answer.functions.map(({ p50Ns, p90Ns, p95Ns, p99Ns, p999Ns, ...rest }) => rest) };
}

/** The groups and the drops of each slice: those in `order`, and then any others. */
function bySlice({ groups, dropped }: Groups, order: string[]): { slice: string; groups: Group[]; dropped: number }[] {
  const names = new Set([...order, ...[...groups, ...dropped].map(({ slice }) => String(slice))]);
  const slices = new Map(Array.from(names, (slice) => [slice, { slice, groups: [] as Group[], dropped: 0 }]));
  const entryOf = (slice: unknown) => slices.get(String(slice)) as { groups: Group[]; dropped: number };
  for (const group of groups) entryOf(group.slice).groups.push(group);
  for (const { slice, calls } of dropped) entryOf(slice).dropped += calls;
  return [...slices.values()];
}

function sortedStats(groups: Group[], { histograms, sort }: StatsOptions): FunctionStats[] {
  const functions = groups.map((group) => functionStatsOf(group, histograms));
  return sortStats(functions, sort);
}

export async function statsByRun(
  source: Source,
  filter: Filter = {},
  { histograms }: Pick<StatsOptions, 'histograms'> = {},
): Promise<StatsByRun> {
  const found = await source.groups(filter, { ...statsGrouping({ histograms }), slices: 'runs' });
  const order = (await source.runs(filter)).runs.map(({ id }) => id);
  const runs = bySlice(found, order)
    .filter(({ groups, dropped }) => groups.length > 0 || dropped > 0)
    .map(({ slice, groups, dropped }) => ({ run: slice, functions: sortedStats(groups, { histograms }), dropped }));
  return { runs, notices: found.notices };
}

/** Each host that has calls or dropped some, by name. */
function byHost<Figures>(
  found: Groups,
  figuresOf: (groups: Group[]) => Figures,
): ({ host: string; dropped: number } & Figures)[] {
  return bySlice(found, [])
    .sort((a, b) => (a.slice < b.slice ? -1 : 1))
    .map(({ slice, groups, dropped }) => ({ host: slice, ...figuresOf(groups), dropped }));
}

export async function statsByHost(
  source: Source,
  filter: Filter = {},
  { histograms, sort }: Pick<StatsOptions, 'histograms' | 'sort'> = {},
): Promise<StatsByHost> {
  const found = await source.groups(filter, { ...statsGrouping({ histograms }), slices: 'hosts' });
  const hosts = byHost(found, (groups) => ({ functions: sortedStats(groups, { histograms, sort }) }));
  return { hosts, notices: found.notices };
}

/** A line for each host. Unlike that of `statsByHost`, its size does not grow with the number of functions. */
export async function hostTotals(source: Source, filter: Filter = {}): Promise<HostTotals> {
  const found = await source.groups(filter, { byFunction: false, histograms: false, slices: 'hosts' });
  const hosts = byHost(found, ([group]) => {
    const { calls = 0, errors = 0, selfNs = 0, sampled = false } = group ? totalsOf(group) : {};
    return { calls, errors, selfNs, sampled };
  });
  return { hosts, notices: found.notices };
}

/** `stats`, with the functions whose probes cost more than they tell. */
export async function costlyProbes(source: Source, filter: Filter = {}): Promise<Stats & CostlyProbes> {
  const answer = await stats(source, filter);
  const { runs } = await usualRuns(source, filter);
  return { ...answer, ...findCostlyProbes(answer.functions, runs, filter) };
}

export async function series(source: Source, filter: Filter, options: SeriesOptions): Promise<Series> {
  return finishSeries(await source.groups(filter, seriesGrouping(options)), options);
}

/** The trend has at most `buckets` points, of a round width. */
export async function functionDetail(
  source: Source,
  id: FunctionId,
  filter: Filter = {},
  { buckets = 60, exact }: { buckets?: number; exact?: boolean } = {},
): Promise<FunctionDetail> {
  const one = { ...filter, names: undefined, files: undefined, functions: [id] };
  const { functions, dropped, notices } = await stats(source, one, { exact, histograms: true });
  if (functions.length === 0) return { bucketNs: 1e6, trend: [], dropped, notices };

  // The runs may span far more than this function's calls do, so the range is narrowed to where calls were found.
  const { runs, filter: usual } = await usualRuns(source, one);
  let { firstNs: fromNs = 0n, lastNs: toNs = 0n } = runs.at(0) ?? {};
  for (const { firstNs, lastNs } of runs) {
    if (firstNs < fromNs) fromNs = firstNs;
    if (lastNs > toNs) toNs = lastNs;
  }
  if (filter.sinceNs !== undefined && filter.sinceNs > fromNs) fromNs = filter.sinceNs;
  if (filter.untilNs !== undefined && filter.untilNs < toNs) toNs = filter.untilNs;
  for (let bucketNs = roundBucketNs(Number(toNs - fromNs), buckets); ; ) {
    const trend = await series(source, usual, { bucketNs });
    const points = trend.lines[0]?.points ?? [];
    const spanNs =
      points.length === 0 ? Number.NaN : Number(points[points.length - 1].startNs - points[0].startNs) + bucketNs;
    const narrower = roundBucketNs(spanNs, buckets);
    if (!(narrower * 4 <= bucketNs) || trend.notices.rounded) {
      return { stats: functions[0], bucketNs, trend: points, dropped, notices: mergeNotices(notices, trend.notices) };
    }
    bucketNs = narrower;
  }
}

/** When the filter selects functions, the roots are those functions, each with its calls from everywhere added up. */
export async function tree(source: Source, filter: Filter = {}): Promise<Tree> {
  return finishTree(await source.paths(filter), filter);
}

/** The roots are the selected functions, and a node's children are its callers. */
export async function callers(source: Source, filter: Filter): Promise<Tree> {
  return finishCallers(await source.paths(filter), filter);
}

export async function slowest(source: Source, filter: Filter = {}, options: SlowestOptions = {}): Promise<Slowest> {
  return finishSlowest(await source.slowRows(filter, slowestSettings(options)));
}

export async function stalls(source: Source, filter: Filter = {}): Promise<Stalls> {
  return source.stalls(filter);
}

export async function runs(source: Source, filter: Filter = {}): Promise<Runs> {
  return source.runs(filter);
}

export async function errors(source: Source, filter: Filter = {}): Promise<Errors> {
  const { groups, notices } = await source.errorGroups(filter);
  const counted = await source.groups({ ...filter, errorsOnly: false }, { byFunction: false, histograms: false });
  const withDetails = groups.reduce((sum, { count }) => sum + count, 0);
  return {
    groups: groups.sort((a, b) => b.count - a.count || Number(b.lastNs - a.lastNs)),
    withoutDetails: Math.max(0, (counted.groups[0]?.errors ?? 0) - withDetails),
    notices: mergeNotices(notices, counted.notices),
  };
}

export async function countRows(source: Source): Promise<number> {
  const { atMost, chunks } = await source.rows({});
  for await (const _ of chunks) break;
  return atMost;
}
