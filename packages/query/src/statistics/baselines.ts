/** The functions that have lately been far slower than they usually are. */

import { earlier, later } from '@kronicler/text/time';
import type { Answer, Totals } from '../answers.ts';
import { chartRange } from '../charts/chart-range.ts';
import { type Filter, type FunctionId, functionKey } from '../filter.ts';
import type { Source } from '../source.ts';
import { roundBucketNs } from './series.ts';
import { totalsOf } from './stats.ts';
import { usualRuns } from './strays.ts';

export interface Baselines extends Answer {
  /** The calls from here to the range's end were held against those of the seven days before. Absent with no runs. */
  recentSinceNs?: bigint;
  /** By falling ratio. */
  functions: (FunctionId & { baselineMeanNs: number; recentMeanNs: number })[];
}

const BASELINE_NS = 7n * 86_400_000_000_000n;
const LEAST_RATIO = 2;
/** A smaller rise is what a busier machine or a deoptimisation does to any tiny function. */
const LEAST_RISE_NS = 10_000;
const LEAST_CALLS = 20;
/** One slow call raises the standard error as much as the mean, so it flags nothing. */
const LEAST_STANDARD_ERRORS = 4;

function isFarAbove(recent: Totals, usual: Totals): boolean {
  const riseNs = recent.meanNs - usual.meanNs;
  return (
    Math.min(recent.timedCalls, usual.timedCalls) >= LEAST_CALLS &&
    recent.meanNs >= usual.meanNs * LEAST_RATIO &&
    riseNs >= Math.max(LEAST_RISE_NS, LEAST_STANDARD_ERRORS * Math.hypot(recent.stdErrNs, usual.stdErrNs))
  );
}

/** "Lately" is the filter's range. If less history lies before the range than in it, it is about its last sixth. */
export async function baselines(source: Source, filter: Filter = {}): Promise<Baselines> {
  const { runs, notices, filter: usualRange } = await usualRuns(source, { ...filter, sinceNs: undefined });
  const history = chartRange(runs, {}, {});
  if (!history) return { functions: [], notices };
  const { sinceNs = history.sinceNs, untilNs = history.untilNs } = filter;
  const endNs = earlier(untilNs, history.untilNs);
  let recentSinceNs = sinceNs;
  if (sinceNs - history.sinceNs < endNs - sinceNs) {
    const spanNs = endNs - later(sinceNs, history.sinceNs);
    // On a round time, rollups can answer.
    const stepNs = BigInt(roundBucketNs(Number(spanNs), 30));
    recentSinceNs = ((endNs - spanNs / 6n) / stepNs) * stepNs;
  }
  if (recentSinceNs >= endNs) return { functions: [], notices };

  const grouping = { byFunction: true, histograms: false };
  const recent = await source.groups({ ...usualRange, sinceNs: recentSinceNs }, grouping);
  const usual = await source.groups(
    { ...filter, sinceNs: recentSinceNs - BASELINE_NS, untilNs: recentSinceNs },
    grouping,
  );
  const usualOf = new Map(usual.groups.map((group) => [functionKey(group.function as FunctionId), totalsOf(group)]));
  const functions = recent.groups.flatMap((group) => {
    const { file, name } = group.function as FunctionId;
    const [now, before] = [totalsOf(group), usualOf.get(functionKey({ file, name }))];
    return before && isFarAbove(now, before)
      ? [{ file, name, baselineMeanNs: before.meanNs, recentMeanNs: now.meanNs }]
      : [];
  });
  functions.sort((a, b) => b.recentMeanNs * a.baselineMeanNs - a.recentMeanNs * b.baselineMeanNs);
  return { recentSinceNs, functions, notices: recent.notices };
}
