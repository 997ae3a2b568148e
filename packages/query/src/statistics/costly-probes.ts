/** Which functions' probes cost more than they tell. docs/cli.md gives the rules. */
import { earlier, later } from '@kronicler/text/time';
import type { CostlyProbes, FunctionStats, Runs, Suggestion } from '../answers.ts';
import type { Filter } from '../filter.ts';

const TIMED_CALL_NS = 80;
/** The count itself, and the inlining that the probes prevent. */
const COUNTED_CALL_NS = 5;
/** Fewer calls say too little of a function, and cost too little. */
const MIN_CALLS = 200;
/** Over the runs' whole time. A function that was sampled has been hot at some point, whatever its average. */
const MIN_CALLS_A_SECOND = 100;
/** A usual call this short is at least 4% probe. */
const TINY_NS = 2000;
/** The governor's lines. A function with a higher mean has slow calls that are worth having. */
const SHORT_NS = 10_000;
const HOT_CALLS_A_SECOND = 5000;

/** It goes by the median where it can: on a busy machine, a few pauses make up most of a tiny function's mean. */
function isCostly(stats: FunctionStats, activeNs: number): boolean {
  const { calls, sampled, meanNs, p50Ns, selfNs, totalNs } = stats;
  const callsASecond = calls / (activeNs / 1e9);
  if (calls < MIN_CALLS || (!sampled && callsASecond < MIN_CALLS_A_SECOND)) return false;
  // Errors and resource figures tell something however short the call.
  if (stats.errors > 0 || stats.cpu || stats.heap || stats.gc) return false;
  const passesOn = selfNs <= totalNs / 2;
  const isSlight = p50Ns < (passesOn ? SHORT_NS : TINY_NS);
  // A sampled function's rare slow calls are mostly missed as it is.
  const losesNoSlowCalls = sampled || meanNs < SHORT_NS || (passesOn && callsASecond >= HOT_CALLS_A_SECOND);
  return isSlight && losesNoSlowCalls;
}

export function findCostlyProbes(functions: FunctionStats[], runs: Runs['runs'], filter: Filter): CostlyProbes {
  // How long the runs were making calls, within the filter's range.
  const { sinceNs = 0n, untilNs } = filter;
  let activeNs = 0;
  for (const { firstNs, lastNs } of runs)
    activeNs += Number(earlier(untilNs ?? lastNs, lastNs) - later(sinceNs, firstNs));
  const costly = functions.filter((stats) => stats.file !== '' && isCostly(stats, activeNs));
  const suggestions = (marked: boolean): Suggestion[] =>
    costly
      .filter((stats) => stats.marked === marked)
      .map(({ name, file, line, calls, timedCalls, sampled, meanNs, p50Ns }) => {
        const probeNs = timedCalls * TIMED_CALL_NS + (calls - timedCalls) * COUNTED_CALL_NS;
        return { name, file, line, calls, sampled, meanNs, p50Ns, probeNs };
      })
      .sort((a, b) => b.probeNs - a.probeNs);
  return { globbed: suggestions(false), marked: suggestions(true) };
}
