/** What the questions in index.ts return. Durations are nanoseconds in a `number`; points in time are `bigint`. */
import type { RowDetails, Run } from '@kronicler/store/rows';
import type { FunctionId } from './filter.ts';

export type { RowDetails };

/** What a reader should be told beside an answer. */
export interface Notices {
  /** Parts of the store that were skipped. `offset` is absent when the damage was met, and left behind, earlier. */
  damaged: { file: string; offset?: number; reason: string }[];
  /**
   * Some calls in the range that began before this have no rows any more. Totals and percentiles include them; row
   * tests, exact percentiles and lists of rows do not.
   */
  rowsExpiredBeforeNs?: bigint;
  /** The range, or a bucket, cut through a rollup whose rows have expired. It was counted where its middle falls. */
  rounded: boolean;
  /** Some of the calls were timed by a coarsened clock, as in a browser. */
  coarseClock: boolean;
  /**
   * Of a fleet: what the hosts' retention took from these runs before it was shipped. `rows` are missing from lists of
   * calls, and `calls` from the totals.
   */
  lost?: { rows: number; calls: number };
  /** Of error groups: the errors whose details were recorded, but whose groups are past the 10,000 that are listed. */
  ungroupedErrors?: number;
  /** Of stalls: how many shorter ones expired from the files that these are in. */
  expiredStalls?: number;
  /** Of stalls in ClickHouse: how many shorter ones are past the 10,000 that are listed. */
  unlistedStalls?: number;
}

export interface Answer {
  notices: Notices;
}

export interface FunctionLabel extends FunctionId {
  /** In the latest run. 0 when unknown. */
  line: number;
  /** Chosen by a comment or decorator. */
  marked: boolean;
}

/** With no timed call, every duration is 0. */
export interface Totals {
  calls: number;
  errors: number;
  /** Some calls were counted but not timed, so the durations are estimates. */
  sampled: boolean;
  timedCalls: number;
  /** The plain sum: recursive calls count again. */
  totalNs: number;
  selfNs: number;
  busyNs: number;
  meanNs: number;
  /** The sample standard deviation. */
  stdDevNs: number;
  /** Of the mean: the deviation over the root of `timedCalls`. */
  stdErrNs: number;
  minNs: number;
  maxNs: number;
}

export interface Percentiles {
  p50Ns: number;
  p90Ns: number;
  p95Ns: number;
  p99Ns: number;
  p999Ns: number;
}

/** Each part is over the `calls` for which it was measured. */
export interface ResourceFigures {
  /** `threadOnly`: no call's figure holds the time of the process's other threads. */
  cpu?: { calls: number; wallNs: number; userNs: number; systemNs: number; threadOnly?: true };
  heap?: { calls: number; meanChangeBytes: number; peakBytes: number };
  gc?: { calls: number; pauses: number; pauseNs: number };
}

/** Buckets that hold calls, in rising order. `fromNs` is inclusive and `toNs` is not. Counts are weighted. */
export type HistogramBucket = { fromNs: number; toNs: number; calls: number };

export interface FunctionStats extends FunctionLabel, Totals, Percentiles, ResourceFigures {
  /** Timed calls that returned a promise which was not followed. */
  returnedPromises: number;
  /** Timed calls that were cut short by the process's exit. */
  unfinished: number;
  /** Only when asked for. */
  histogram?: HistogramBucket[];
}

/** `spread` is the slowest call's lead over the median, divided by the median plus 1 ms. Names and files rise; the rest fall. */
export type StatsSort =
  | 'total'
  | 'self'
  | 'busy'
  | 'calls'
  | 'errors'
  | 'mean'
  | 'p50'
  | 'p90'
  | 'p95'
  | 'p99'
  | 'p999'
  | 'min'
  | 'max'
  | 'spread'
  | 'name'
  | 'file';

export interface StatsOptions {
  /** Percentiles from the rows themselves. Every figure then leaves out calls whose rows have expired. */
  exact?: boolean;
  histograms?: boolean;
  /** `total` by default. */
  sort?: StatsSort;
  limit?: number;
}

export interface Stats extends Answer {
  functions: FunctionStats[];
  /** How many functions matched, before the limit. */
  matched: number;
  /** In the range and runs asked about, of whichever function. */
  dropped: number;
}

export interface StatsByRun extends Answer {
  /** In the order in which they started. */
  runs: { run: string; functions: FunctionStats[]; dropped: number }[];
}

export interface StatsByHost extends Answer {
  /** By name. */
  hosts: { host: string; functions: FunctionStats[]; dropped: number }[];
}

export interface HostTotals extends Answer {
  /** By name. `selfNs` is that of all the host's functions, added up. */
  hosts: { host: string; calls: number; errors: number; selfNs: number; sampled: boolean; dropped: number }[];
}

export interface Suggestion
  extends Pick<FunctionStats, 'name' | 'file' | 'line' | 'calls' | 'sampled' | 'meanNs' | 'p50Ns'> {
  /** An estimate, over all its calls. */
  probeNs: number;
}

/** The costliest first, by whether a glob or a marker captured them. */
export type CostlyProbes = Record<'globbed' | 'marked', Suggestion[]>;

export interface SeriesOptions {
  /** A whole number of milliseconds. Whole minutes, hours and UTC days are answered from rollups. */
  bucketNs: number;
  /** Where a bucket starts, in whole milliseconds. The epoch by default. */
  originNs?: bigint;
  /** One line for each function, rather than one for all that match. */
  byFunction?: boolean;
  /** True by default, unless `byFunction` is set: thousands of lines with percentiles would not fit in memory. */
  percentiles?: boolean;
  /** For a heat map. */
  histograms?: boolean;
}

export interface SeriesPoint extends Totals, Partial<Percentiles> {
  startNs: bigint;
  histogram?: HistogramBucket[];
}

export interface Series extends Answer {
  bucketNs: number;
  /** Points rise in time. A bucket with no calls has no point. */
  lines: { function?: FunctionLabel; points: SeriesPoint[] }[];
  dropped: number;
}

export interface FunctionDetail extends Answer {
  /** With its histogram. Absent if nothing matched. */
  stats?: FunctionStats;
  bucketNs: number;
  trend: SeriesPoint[];
  dropped: number;
}

export interface TreeNode extends FunctionId {
  line: number;
  /** 0 for a caller that has not finished, whose times are then those of its callees. */
  calls: number;
  errors: number;
  totalNs: number;
  selfNs: number;
  busyNs: number;
  /** Of the parent's total; for a root, of all the roots'. Callees that overlap can make it more than 1. */
  share: number;
  sampled: boolean;
  /** Calls made within recursion are folded into this node. */
  recursive: boolean;
  /** The one root that is no function: it gathers calls whose callers are unknown. */
  truncated: boolean;
  /** By falling total. */
  children: TreeNode[];
}

export interface Tree extends Answer {
  roots: TreeNode[];
  dropped: number;
}

/** One thread of one process. */
export type RunLabels = Run;

export interface Call extends FunctionId {
  line: number;
  /** Within its thread. 0 when it has none. */
  id: number;
  parentId: number;
  startNs: bigint;
  durationNs: number;
  selfNs: number;
  busyNs: number;
  /** How many calls it stands for. */
  weight: number;
  error: boolean;
  returnedPromise: boolean;
  unfinished: boolean;
  details?: RowDetails;
}

export interface Row extends Call {
  /** Its place among the rows that the store holds now, from 0. */
  index: number;
  run: RunLabels;
}

export interface CallNode extends Call {
  /** By start. */
  children: CallNode[];
}

export interface SlowCall extends CallNode {
  run: RunLabels;
  /** The functions that it was called from, outermost first. */
  callers: FunctionId[];
  /** Calls inside it that were left out, the shortest first, to bound the tree. */
  omitted: number;
  /** There may be more than `omitted` counts: the search met its limit, or rows have expired or are damaged. */
  partial?: true;
}

export interface SlowestOptions {
  /** 10 by default. */
  limit?: number;
  /** At most this many calls of any one function. */
  perFunction?: number;
  /** The most calls in each tree: 200 by default, 0 for no trees. */
  treeSize?: number;
}

export interface Slowest extends Answer {
  /** Slowest first. */
  calls: SlowCall[];
}

export interface StallReport {
  run: RunLabels;
  startNs: bigint;
  heldNs: number;
  /** Outermost first. `elapsedNs` is absent for a call that was not timed. */
  stack: (FunctionId & { line: number; id: number; elapsedNs?: number })[];
  /** Calls that are left out of the middle of a very deep `stack`. */
  omitted?: number;
}

export interface Stalls extends Answer {
  /** Longest first. A function filter keeps those with a matching function on the stack. */
  stalls: StallReport[];
}

export interface RunSummary extends Omit<RunLabels, 'threadId'> {
  threads: number;
  /** The milliseconds in which its first call began, and after that in which its last began. */
  firstNs: bigint;
  lastNs: bigint;
  /** Timed calls, whether or not their rows have expired. */
  timedCalls: number;
}

export interface Runs extends Answer {
  /** In the order in which they started: those with the filter's labels that overlap its range. Each is described whole. */
  runs: RunSummary[];
}

export interface ErrorGroup extends FunctionId {
  line: number;
  type: string;
  /** With numbers and ids replaced by `<n>` and `<id>`. */
  message: string;
  count: number;
  firstNs: bigint;
  lastNs: bigint;
  /** The latest. Its `details.error` has the real message and the stack. */
  example: Row;
}

export interface Errors extends Answer {
  /** By falling count. */
  groups: ErrorGroup[];
  /** Errors that were counted, but whose details were not asked for, have expired, or are past 10,000 groups. */
  withoutDetails: number;
}
