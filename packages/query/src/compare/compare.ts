/** What changed, function by function, between two sets of calls. */
import type { FunctionLabel, FunctionStats, Notices, Stats } from '../answers.ts';
import { type Filter, functionKey } from '../filter.ts';
import { stats, statsByRun } from '../questions.ts';
import type { Source } from '../source.ts';
import { type CompareMetric, effectiveRuns, figureOf, ratioInterval, type Sample, turbulenceOf } from './interval.ts';
import { criticalValue, MAX_FREEDOM } from './student.ts';

export type { CompareMetric };
export const COMPARE_METRICS: readonly CompareMetric[] = ['mean', 'p50', 'p90', 'p95', 'p99'];

/** With fewer runs a side, a machine that was slower throughout one of them cannot be told from slower code. */
export const ENOUGH_RUNS = 3;
/** It takes this many functions to see that they moved together. */
const MIN_WITNESSES = 5;
const MIN_WITNESS_CALLS = 10;

export interface CompareSide {
  source: Source;
  filter: Filter;
}

export interface CompareOptions {
  /** `mean` by default. */
  metric?: CompareMetric;
  /** That all the intervals hold at once. 0.95 by default. */
  confidence?: number;
}

export interface SideFigures
  extends Pick<FunctionStats, 'calls' | 'errors' | 'sampled' | 'returnedPromises' | 'unfinished'> {
  valueNs: number;
  runs: number;
}

export interface FunctionChange extends FunctionLabel {
  /** `unclear` when the interval holds zero; `added` or `removed` when only one side timed the function. */
  verdict: 'slower' | 'faster' | 'unclear' | 'added' | 'removed';
  before?: SideFigures;
  after?: SideFigures;
  /** As fractions: 0.25 is 25% slower. Absent unless both sides timed the function. */
  change?: { estimate: number; low: number; high: number };
}

export interface SideSummary {
  runs: number;
  calls: number;
  dropped: number;
  notices: Notices;
}

export interface Comparison {
  metric: CompareMetric;
  confidence: number;
  before: SideSummary;
  after: SideSummary;
  /** How far the functions moved together, as a fraction, if the intervals were widened to allow for that. */
  commonChange?: number;
  /** Slower, faster, unclear, added, removed; within each, by the time at stake. */
  functions: FunctionChange[];
}

async function measure(
  { source, filter }: CompareSide,
  metric: CompareMetric,
): Promise<[Map<string, Sample>, SideSummary]> {
  const whole: Stats = await stats(source, filter, { histograms: metric !== 'mean' });
  const timed = whole.functions.filter(({ timedCalls }) => timedCalls > 0);
  const turbulence = turbulenceOf(timed);
  const samples = new Map<string, Sample>(
    timed.map((each) => [functionKey(each), { stats: each, runs: [], turbulence }]),
  );
  const runs = (await statsByRun(source, filter, {})).runs.filter(({ functions }) => functions.length > 0);
  for (const each of runs.flatMap(({ functions }) => functions)) {
    if (each.timedCalls > 0)
      samples.get(functionKey(each))?.runs.push({ valueNs: figureOf(each, metric), calls: each.calls });
  }
  const calls = whole.functions.reduce((sum, each) => sum + each.calls, 0);
  return [samples, { runs: runs.length, calls, dropped: whole.dropped, notices: whole.notices }];
}

/** The median ratio of self times, which a slower callee leaves alone and a slower machine does not. */
function commonRatio(pairs: [Sample, Sample][]): number {
  const selfMean = ({ stats }: Sample): number => Math.max(1, stats.selfNs / stats.calls);
  const ratios = pairs
    .filter((sides) => sides.every(({ stats }) => stats.timedCalls >= MIN_WITNESS_CALLS))
    .map(([before, after]) => selfMean(after) / selfMean(before))
    .sort((a, b) => a - b);
  return ratios.length < MIN_WITNESSES ? 1 : Math.sqrt(ratios[(ratios.length - 1) >> 1] * ratios[ratios.length >> 1]);
}

const VERDICT_ORDER = ['slower', 'faster', 'unclear', 'added', 'removed'];

function timeAtStake({ before, after }: FunctionChange): number {
  return Math.abs((after?.valueNs ?? 0) - (before?.valueNs ?? 0)) * ((after ?? before)?.calls ?? 0);
}

/** The comparison of samples that are keyed by function. */
export function compareSamples(
  before: Map<string, Sample>,
  after: Map<string, Sample>,
  { metric, confidence }: Required<CompareOptions>,
): Pick<Comparison, 'functions' | 'commonChange'> {
  const pairs = [...after].flatMap(([key, late]): [Sample, Sample][] => {
    const early = before.get(key);
    return early ? [[early, late]] : [];
  });
  // Bonferroni's correction: among a thousand functions, fifty would otherwise stand out by chance.
  const confidenceOfEach = 1 - (1 - confidence) / Math.max(1, pairs.length);
  const criticals: number[] = [];
  const critical = (freedom: number): number => {
    const whole = Math.min(MAX_FREEDOM, Math.floor(freedom));
    criticals[whole] ??= criticalValue(confidenceOfEach, whole);
    return criticals[whole];
  };
  const common = commonRatio(pairs);
  let commonChange: number | undefined;

  const figures = (sample: Sample | undefined): SideFigures | undefined => {
    if (!sample) return undefined;
    const { calls, errors, sampled, returnedPromises, unfinished } = sample.stats;
    return {
      valueNs: figureOf(sample.stats, metric),
      calls,
      errors,
      runs: sample.runs.length,
      sampled,
      returnedPromises,
      unfinished,
    };
  };
  const functions = [...new Map([...before, ...after])].map(([key, { stats }]): FunctionChange => {
    const [early, late] = [before.get(key), after.get(key)];
    const { name, file, line, marked } = stats;
    const known = { name, file, line, marked, before: figures(early), after: figures(late) };
    if (!early || !late) return { ...known, verdict: early ? 'removed' : 'added' };

    let [low, high] = ratioInterval(early, late, metric, critical);
    if (common !== 1 && Math.min(effectiveRuns(early), effectiveRuns(late)) < ENOUGH_RUNS - 0.5) {
      [low, high] = [low / Math.max(1, common), high / Math.min(1, common)];
      commonChange = common - 1;
    }
    const estimate = figureOf(late.stats, metric) / figureOf(early.stats, metric) - 1;
    return {
      ...known,
      verdict: low > 1 ? 'slower' : high < 1 ? 'faster' : 'unclear',
      change: { estimate, low: low - 1, high: high - 1 },
    };
  });
  functions.sort(
    (a, b) => VERDICT_ORDER.indexOf(a.verdict) - VERDICT_ORDER.indexOf(b.verdict) || timeAtStake(b) - timeAtStake(a),
  );
  return { functions, commonChange };
}

export async function compare(
  before: CompareSide,
  after: CompareSide,
  options: CompareOptions = {},
): Promise<Comparison> {
  const { metric = 'mean', confidence = 0.95 } = options;
  const [earlySamples, early] = await measure(before, metric);
  const [lateSamples, late] = await measure(after, metric);
  return {
    metric,
    confidence,
    before: early,
    after: late,
    ...compareSamples(earlySamples, lateSamples, { metric, confidence }),
  };
}

/** The functions that are slower by more than `fraction` even at the low end of their interval. */
export function slowerThan({ functions }: Pick<Comparison, 'functions'>, fraction: number): FunctionChange[] {
  return functions.filter(({ change }) => change !== undefined && change.low > fraction);
}
