/**
 * The interval round one function's change. It is worked out on the logarithm of the ratio, from two sources of doubt:
 * which calls happened to be made, and how two runs of the same code differ. docs/compare.md explains the method.
 */
import type { FunctionStats } from '../answers.ts';
import { MAX_FREEDOM } from './student.ts';

export type CompareMetric = 'mean' | 'p50' | 'p90' | 'p95' | 'p99';

/** How runs are taken to differ until they show otherwise, as standard deviations of the logarithm. */
const STEADY_NOISE = 0.06;
/** For the part of a figure that lies above the median, which pauses and a busy machine make. */
const TAIL_NOISE = 0.15;
/** For calls shorter than `SHORT_NS`, whose time hangs on what the compiler made of them in that run. */
const SHORT_NOISE = 0.6;
const SHORT_NS = 5000;
/** For calls longer than `LONG_NS`, times the turbulence: each of them is held up, so their own tail does not show it. */
const TURBULENT_NOISE = 0.4;
const LONG_NS = 1e6;
/** Functions with this many calls, of this length, show how turbulent a side was. Warming up misleads in shorter ones. */
const GAUGE = { functions: 3, calls: 20, p50Ns: 50_000 };
/** The assumption counts for as much as this many runs more. */
const ASSUMED_RUNS = 2;
/** One pause of the process, for collection or another program, that can fall into any call. */
const PAUSE_NS = 10e6;

/** One function on one side. */
export interface Sample {
  /** Over all the side's runs, with its histogram. */
  stats: FunctionStats;
  /** Its figure in each run, and that run's calls. */
  runs: { valueNs: number; calls: number }[];
  /** Its side's. See `turbulenceOf`. */
  turbulence: number;
}

function tailShare(stats: FunctionStats, metric: CompareMetric): number {
  return Math.max(0, 1 - stats.p50Ns / figureOf(stats, metric));
}

/** From 0 to 1: how much of a typical function's mean lies above its median. A busy machine raises it for all. */
export function turbulenceOf(functions: FunctionStats[]): number {
  const shares = functions
    .filter(({ timedCalls, p50Ns }) => timedCalls >= GAUGE.calls && p50Ns >= GAUGE.p50Ns)
    .map((stats) => tailShare(stats, 'mean'))
    .sort((a, b) => a - b);
  return shares.length < GAUGE.functions ? 0 : shares[shares.length >> 1];
}

export function figureOf(stats: FunctionStats, metric: CompareMetric): number {
  return Math.max(1, stats[`${metric}Ns`]);
}

function valueAtShare({ histogram = [], minNs, maxNs }: FunctionStats, share: number, edge: 'fromNs' | 'toNs'): number {
  let left = share * histogram.reduce((sum, { calls }) => sum + calls, 0);
  for (const bucket of histogram) {
    left -= bucket.calls;
    if (left <= 0) return Math.min(maxNs, Math.max(minNs, bucket[edge]));
  }
  return maxNs;
}

/** How far, as logarithms, other calls of the same runs could have put the figure down and up. */
function samplingReach(stats: FunctionStats, metric: CompareMetric, z: number): [down: number, up: number] {
  const { timedCalls: count, minNs, maxNs } = stats;
  const value = figureOf(stats, metric);
  let low: number;
  let high: number;
  if (metric === 'mean') {
    const reach = z * stats.stdErrNs + PAUSE_NS / count;
    // Among several calls, the fastest was not paused.
    low = Math.max(value - reach, count > 2 ? minNs : 0);
    high = value + z * stats.stdErrNs;
  } else {
    // The ranks between which the percentile lies, whatever the distribution.
    const share = Number(metric.slice(1)) / 100;
    const reach = z * Math.sqrt((share * (1 - share)) / count) + 1 / count;
    low = count > 2 ? valueAtShare(stats, share - reach, 'fromNs') : minNs - PAUSE_NS;
    high = share + reach < 1 ? valueAtShare(stats, share + reach, 'toNs') : maxNs;
  }
  return [Math.log(value / Math.min(value, Math.max(1, low))), Math.log(Math.max(value, high) / value)];
}

function assumedVariance({ stats, turbulence }: Sample, metric: CompareMetric): number {
  const { p50Ns } = stats;
  const noises = [
    STEADY_NOISE,
    TAIL_NOISE * tailShare(stats, metric),
    (SHORT_NOISE * SHORT_NS) / (SHORT_NS + p50Ns),
    (TURBULENT_NOISE * turbulence * p50Ns) / (LONG_NS + p50Ns),
  ];
  return Math.hypot(...noises) ** 2;
}

function squaresAbout({ runs }: Sample): number {
  const logs = runs.map(({ valueNs }) => Math.log(valueNs));
  const mean = logs.reduce((sum, log) => sum + log, 0) / logs.length;
  return logs.reduce((sum, log) => sum + (log - mean) ** 2, 0);
}

/** One long run among short ones counts as little more than one. */
export function effectiveRuns({ runs }: Sample): number {
  const squares = runs.reduce((sum, { calls }) => sum + calls ** 2, 0);
  return squares === 0 ? 1 : runs.reduce((sum, { calls }) => sum + calls, 0) ** 2 / squares;
}

/** The reach of run-to-run noise: what the runs show, weighed against what is assumed. */
function noiseReach(sides: Sample[], metric: CompareMetric, critical: (freedom: number) => number): number {
  const shownFreedom = sides.reduce((sum, { runs }) => sum + Math.max(0, runs.length - 1), 0);
  const shown = squaresAbout(sides[0]) + squaresAbout(sides[1]);
  const assumed = (ASSUMED_RUNS * (assumedVariance(sides[0], metric) + assumedVariance(sides[1], metric))) / 2;
  // Runs that differ by more than was assumed are believed outright.
  const variance = Math.max((shown + assumed) / (shownFreedom + ASSUMED_RUNS), shown / Math.max(1, shownFreedom));
  // Satterthwaite's rule, with the assumed part taken as known.
  const freedom = shown === 0 ? MAX_FREEDOM : shownFreedom * (1 + assumed / shown) ** 2;
  const spread = Math.sqrt(variance * (1 / effectiveRuns(sides[0]) + 1 / effectiveRuns(sides[1])));
  return critical(Math.max(freedom, shownFreedom + ASSUMED_RUNS)) * spread;
}

/** The least and greatest ratio of `after` to `before` that the data allow. `critical` gives Student's t. */
export function ratioInterval(
  before: Sample,
  after: Sample,
  metric: CompareMetric,
  critical: (freedom: number) => number,
): [low: number, high: number] {
  const ratio = figureOf(after.stats, metric) / figureOf(before.stats, metric);
  const noise = noiseReach([before, after], metric, critical);
  const [beforeDown, beforeUp] = samplingReach(before.stats, metric, critical(MAX_FREEDOM));
  const [afterDown, afterUp] = samplingReach(after.stats, metric, critical(MAX_FREEDOM));
  return [
    ratio / Math.exp(Math.hypot(noise, afterDown, beforeUp)),
    ratio * Math.exp(Math.hypot(noise, afterUp, beforeDown)),
  ];
}
