/**
 * Where answers come from. A source returns sums that can be merged, and rows. Percentiles, estimates for sampled calls
 * and the shape of trees are worked out from those once, for every source alike.
 */

import type { Resources } from '@kronicler/store/format';
import type { Path, RowBatch, RowDetails, Site } from '@kronicler/store/rows';
import type {
  Answer,
  Call,
  ErrorGroup,
  FunctionLabel,
  Percentiles,
  RunLabels,
  Runs,
  SlowestOptions,
  Stalls,
} from './answers.ts';
import type { Filter, FunctionId } from './filter.ts';

/** `counts[i]` is the weight in bucket `first + i`. The buckets are those of the store's histogram.ts. */
export interface Histogram {
  first: number;
  counts: Float64Array;
}

/** Sums over rows, each multiplied by the row's weight unless it says otherwise. */
export interface Sums {
  /** Unweighted. */
  rows: number;
  weight: number;
  /** Calls that were counted but not timed. Under a test on rows, the weight less the rows. */
  untimed: number;
  errors: number;
  totalNs: number;
  selfNs: number;
  busyNs: number;
  /** The part of `selfNs` that belongs to untimed callees. */
  hiddenNs: number;
  /** Squared distances from the mean. */
  squares: number;
  minNs: number;
  maxNs: number;
  /** Unweighted. */
  returnedPromises: number;
  unfinished: number;
}

export interface Grouping {
  byFunction: boolean;
  histograms: boolean;
  /** The histograms are wanted only for their percentiles, which a source may then give in their place. */
  percentilesOnly?: boolean;
  /** Slices of time, of runs or of hosts. */
  slices?: { bucketMs: number; originMs: number } | 'runs' | 'hosts';
  /** Gives each group `exactNs`: its nearest-rank percentile at each of these thousandths. Only rows are counted. */
  exactPermille?: readonly number[];
}

export interface Group extends Sums {
  function?: FunctionLabel;
  /** The epoch millisecond at which its bucket starts, or its run's id, or its host. */
  slice?: number | string;
  histogram?: Histogram;
  percentiles?: Percentiles;
  exactNs?: number[];
  resources?: Resources;
}

export interface Groups extends Answer {
  groups: Group[];
  dropped: { slice?: number | string; calls: number }[];
}

/** One call path, of however many runs. */
export interface PathSums extends Pick<Sums, 'rows' | 'weight' | 'errors' | 'totalNs' | 'selfNs' | 'busyNs'> {
  /** An earlier index in the list, or -1. A path with no rows is listed if it is the parent of one that is. */
  parent: number;
  function: FunctionLabel;
  flags: number;
  /** The self time of this path's untimed calls, which its parent's `selfNs` includes. */
  untimedSelfNs: number;
}

export interface Paths extends Answer {
  paths: PathSums[];
  /** The exact count of each function that has untimed calls, to which the weights of its paths are scaled. */
  sampled: { function: FunctionId; calls: number }[];
  dropped: number;
}

export interface SlowRows extends Answer {
  /** Slowest first. `inside` holds each call's callees, in any order, and with each of them its caller. */
  calls: { call: Call; run: RunLabels; callers: FunctionId[]; inside: Call[]; omitted: number; partial?: true }[];
}

/** Rows of one thread, in the order in which they ended. Its arrays are reused for the next chunk. */
export interface RowChunk {
  run: RunLabels;
  /** A start is this epoch millisecond plus `rows.startNs`. */
  baseMs: number;
  rows: RowBatch;
  /** By row: its place in the store. */
  index: Float64Array;
  /** By row. */
  details: Map<number, RowDetails>;
  /** `sites[paths[rows.path[i]].site]` is the function of row `i`. Chunks with the same `paths` array share ids. */
  paths: readonly Path[];
  sites: readonly Site[];
}

/** `notices` is complete once the chunks have run out. Leaving the loop early frees what the stream holds. */
export interface RowStream<Chunks = Iterable<RowChunk> | AsyncIterable<RowChunk>> extends Answer {
  /** No fewer than the rows that will come, and exactly as many when only labels are filtered. */
  atMost: number;
  chunks: Chunks;
}

export interface RowRange {
  /** Rows with a lower index are passed over, without being read. */
  fromIndex?: number;
  limit?: number;
}

export interface ErrorGroups extends Answer {
  groups: ErrorGroup[];
}

type Eventually<T> = T | Promise<T>;

/** Each call sees the store as it is then. */
export interface Source {
  /** For messages: a folder, or an address without its credentials. */
  readonly location: string;
  groups(filter: Filter, grouping: Grouping): Eventually<Groups>;
  /** The paths of all functions, whichever the filter selects. */
  paths(filter: Filter): Eventually<Paths>;
  slowRows(filter: Filter, options: Required<SlowestOptions>): Eventually<SlowRows>;
  stalls(filter: Filter): Eventually<Stalls>;
  runs(filter: Filter): Eventually<Runs>;
  errorGroups(filter: Filter): Eventually<ErrorGroups>;
  rows(filter: Filter, range?: RowRange): Eventually<RowStream>;
  close(): Eventually<void>;
}
