/** What the API's routes send. The page imports these types, and nothing else of this package. */
import type {
  Errors,
  FunctionStats,
  HostTotals,
  Notices,
  Percentiles,
  Runs,
  Series,
  Slowest,
  Stalls,
  Stats,
  StatsByHost,
  Tree,
} from '@kronicler/query';
import type { ChartRange } from '@kronicler/query/charts';
import type { Baselines, Comparison } from '@kronicler/query/compare';

/** In JSON a `bigint` is a string of digits, since most parsers would round the number. */
export type Json<T> = T extends bigint ? string : T extends object ? { [Key in keyof T]: Json<T[Key]> } : T;

/** The mean durations above which a function is marked. */
export interface Thresholds {
  warningNs: number;
  criticalNs: number;
}

export interface StoreSummary {
  location: string;
  nowNs: bigint;
  /** Of the whole store. Each list starts with the value whose first run started last. */
  runs: number;
  services: string[];
  releases: string[];
  hosts: string[];
  /** When the latest call with the filter's labels began. */
  lastNs?: bigint;
  /** Calls that totals count, but whose time is too implausible for `range` and `lastNs` to take in. */
  strayCalls?: number;
  /** What to chart for the filter. Absent if no run matches it. */
  range?: ChartRange;
  thresholds: Thresholds;
  notices: Notices;
}

/** A function as `api/stats` gives it, with or without `percentiles=false`. */
export type FunctionTotals = Omit<FunctionStats, keyof Percentiles> & Partial<Percentiles>;

export interface Answers {
  store: StoreSummary;
  stats: Stats;
  hosts: StatsByHost;
  'host-totals': HostTotals;
  series: Series;
  baselines: Baselines;
  tree: Tree;
  callers: Tree;
  slowest: Slowest;
  errors: Errors;
  stalls: Stalls;
  runs: Runs;
  compare: Comparison;
}
