/** From a source's sums to the figures that people read. */
import type { Resources } from '@kronicler/store/format';
import type {
  FunctionLabel,
  FunctionStats,
  ResourceFigures,
  Stats,
  StatsOptions,
  StatsSort,
  Totals,
} from '../answers.ts';
import type { Group, Grouping, Groups } from '../source.ts';
import { bucketsOf, PERMILLE, percentilesOf } from './percentiles.ts';

export function totalsOf(sums: Group): Totals {
  const { rows, weight } = sums;
  const calls = rows + sums.untimed;
  // Weights cover the untimed calls up to the last timed one. The count is exact, so the sums are scaled to it.
  // Not so across functions: a tiny one's untimed calls would each be given the mean of the slow ones.
  const scale = !sums.function ? 1 : weight === 0 ? 0 : calls / weight;
  const totalNs = Math.round(sums.totalNs * scale);
  const stdDevNs = rows < 2 ? 0 : Math.sqrt(((sums.squares / weight) * rows) / (rows - 1));
  return {
    calls,
    errors: sums.errors,
    sampled: sums.untimed > 0 || weight > rows,
    timedCalls: rows,
    totalNs,
    selfNs: Math.max(0, Math.round(sums.selfNs * scale - sums.hiddenNs)),
    busyNs: Math.round(sums.busyNs * scale),
    meanNs: weight === 0 ? 0 : sums.totalNs / weight,
    stdDevNs,
    stdErrNs: rows < 2 ? 0 : stdDevNs / Math.sqrt(rows),
    minNs: sums.minNs,
    maxNs: sums.maxNs,
  };
}

function figuresOf(sums: Resources): ResourceFigures {
  const { cpuCalls, cpuWallNs, userNs, systemNs, heapCalls, heapChangeBytes, peakBytes, gcCalls, pauses, pauseNs } =
    sums;
  const figures: ResourceFigures = {};
  if (cpuCalls > 0) figures.cpu = { calls: cpuCalls, wallNs: cpuWallNs, userNs, systemNs };
  if (figures.cpu && sums.threadOnlyCalls === cpuCalls) figures.cpu.threadOnly = true;
  if (heapCalls > 0) figures.heap = { calls: heapCalls, meanChangeBytes: heapChangeBytes / heapCalls, peakBytes };
  if (gcCalls > 0) figures.gc = { calls: gcCalls, pauses, pauseNs };
  return figures;
}

export function functionStatsOf(group: Group, histograms = false): FunctionStats {
  const { name, file, line, marked } = group.function as FunctionLabel;
  const totals = totalsOf(group);
  const { p50Ns, p90Ns, p95Ns, p99Ns, p999Ns } = percentilesOf(group);
  const stats: FunctionStats = {
    name,
    file,
    line,
    calls: totals.calls,
    errors: totals.errors,
    sampled: totals.sampled,
    totalNs: totals.totalNs,
    selfNs: totals.selfNs,
    busyNs: totals.busyNs,
    meanNs: totals.meanNs,
    stdDevNs: totals.stdDevNs,
    stdErrNs: totals.stdErrNs,
    minNs: totals.minNs,
    p50Ns,
    p90Ns,
    p95Ns,
    p99Ns,
    p999Ns,
    maxNs: totals.maxNs,
    marked,
    timedCalls: totals.timedCalls,
    returnedPromises: group.returnedPromises,
    unfinished: group.unfinished,
  };
  if (group.resources) Object.assign(stats, figuresOf(group.resources));
  if (histograms) stats.histogram = bucketsOf(group.histogram);
  return stats;
}

/** Added to the median, or any function of microseconds in which one pause of the process fell would lead. */
const SPREAD_FLOOR_NS = 1e6;

export function spreadOf({ maxNs, p50Ns }: FunctionStats): number {
  return (maxNs - p50Ns) / (p50Ns + SPREAD_FLOOR_NS);
}

const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
const byName = (a: FunctionStats, b: FunctionStats): number =>
  compareText(a.name, b.name) || compareText(a.file, b.file);
const falling = (key: (stats: FunctionStats) => number) => (a: FunctionStats, b: FunctionStats) =>
  key(b) - key(a) || byName(a, b);

const ORDERS: Record<StatsSort, (a: FunctionStats, b: FunctionStats) => number> = {
  total: falling((stats) => stats.totalNs),
  self: falling((stats) => stats.selfNs),
  busy: falling((stats) => stats.busyNs),
  calls: falling((stats) => stats.calls),
  errors: falling((stats) => stats.errors),
  mean: falling((stats) => stats.meanNs),
  p50: falling((stats) => stats.p50Ns),
  p90: falling((stats) => stats.p90Ns),
  p95: falling((stats) => stats.p95Ns),
  p99: falling((stats) => stats.p99Ns),
  p999: falling((stats) => stats.p999Ns),
  min: falling((stats) => stats.minNs),
  max: falling((stats) => stats.maxNs),
  spread: falling(spreadOf),
  name: byName,
  file: (a, b) => compareText(a.file, b.file) || a.line - b.line || byName(a, b),
};

export const STATS_SORTS: readonly StatsSort[] = Object.keys(ORDERS) as StatsSort[];

export function sortStats(functions: FunctionStats[], sort: StatsSort = 'total'): FunctionStats[] {
  if (!STATS_SORTS.includes(sort))
    throw new RangeError(`Cannot sort by "${sort}". Choose from ${STATS_SORTS.join(', ')}.`);
  return functions.sort(ORDERS[sort]);
}

export function statsGrouping({ exact, histograms }: StatsOptions): Grouping {
  return {
    byFunction: true,
    histograms: true,
    percentilesOnly: !histograms,
    exactPermille: exact ? PERMILLE : undefined,
  };
}

export function droppedIn({ dropped }: Groups): number {
  return dropped.reduce((sum, { calls }) => sum + calls, 0);
}

export function finishStats(groups: Groups, { histograms, sort, limit }: StatsOptions): Stats {
  const functions = groups.groups.map((group) => functionStatsOf(group, histograms));
  return {
    functions: sortStats(functions, sort).slice(0, limit),
    matched: functions.length,
    dropped: droppedIn(groups),
    notices: groups.notices,
  };
}
