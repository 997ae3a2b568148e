/** Which functions' probes cost more than they tell. docs/cli.md gives the rules. */
import type { FunctionStats } from '@kronicler/query';

const TIMED_CALL_NS = 80;
/** The count itself, and the inlining that the probes prevent. */
const COUNTED_CALL_NS = 5;
/** Fewer calls say too little of a function, and cost too little. */
const MIN_CALLS = 200;
/** Over the runs' whole time. A function that was sampled has been hot at some point, whatever its average. */
const MIN_CALLS_A_SECOND = 100;
/** A usual call this short is at least 4% probe. */
const TINY_NS = 2000;
/** A function whose own work is this short only passes the call on. Its callees and callers tell the rest. */
const THIN_SELF_NS = 500;
/** The governor's line. With a mean above it, a function's slow calls are worth having. */
const TELLING_MEAN_NS = 10_000;

export interface Suggestion
  extends Pick<FunctionStats, 'name' | 'file' | 'line' | 'calls' | 'sampled' | 'meanNs' | 'p50Ns'> {
  /** An estimate, over all its calls. */
  probeNs: number;
}

function isCostly(stats: FunctionStats, activeNs: number): boolean {
  const { calls, sampled, meanNs, p50Ns, selfNs } = stats;
  if (calls < MIN_CALLS || (!sampled && calls < (MIN_CALLS_A_SECOND * activeNs) / 1e9)) return false;
  // Errors and resource figures tell something however short the call.
  if (stats.errors > 0 || stats.cpu || stats.heap || stats.gc) return false;
  return meanNs < TELLING_MEAN_NS && (p50Ns < TINY_NS || selfNs / calls < THIN_SELF_NS);
}

/** The costliest first. `activeNs` is the time for which the program ran. */
export function costlyProbes(
  functions: FunctionStats[],
  activeNs: number,
): { globbed: Suggestion[]; marked: Suggestion[] } {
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
