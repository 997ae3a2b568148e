/** What goes into the store and comes out of it: runs, sites, paths and rows. It imports nothing. */

/** Bits of a row's `flags`. */
export const ROW_ERROR = 1;
/** A plain function returned a promise, and its duration ends at the return. */
export const ROW_RETURNED_PROMISE = 2;
/** The process exited inside the call, and its duration ends there. */
export const ROW_UNFINISHED = 4;

/** Bits of a path's `flags`. The path's site is among its own ancestors, whose total already holds this time. */
export const PATH_RECURSIVE = 1;
/** The bound on distinct paths was reached: the path's callers are unknown, and it has no parent. */
export const PATH_TRUNCATED = 2;

/** Call ids count from 1 within a writer and wrap round below this. 0 is no call. */
export const CALL_ID_LIMIT: number = 2 ** 30;
/** A browser page's ids are given room in runs of this many, since a caller's row may come long after its callees'. */
export const IDS_IN_RANGE = 256;

export interface Run {
  /** The same for every thread of one process. */
  id: string;
  service: string;
  release: string;
  host: string;
  pid: number;
  threadId: number;
  startedNs: bigint;
  /** The clock was coarsened, as browsers do, so short durations are rounded. */
  coarseClock?: boolean;
}

/** What else is known of one call. Longer lists and texts than those below are cut. */
export interface RowDetails {
  /** Without `threadOnly`, the time of all the process's threads, Kronicler's own included. */
  cpu?: { userNs: number; systemNs: number; threadOnly?: true };
  /** The change may be negative. The peak is above the heap at entry. */
  heap?: { changeBytes: number; peakBytes: number };
  gc?: { pauses: number; pauseNs: number };
  /** Ready to show, such as `id: 7`. At most 32, each of at most 4,096 characters. */
  args?: string[];
  /** The message has at most 4,096 characters, and the stack 16,384. */
  error?: { type: string; message: string; stack: string };
  /** After the call's start. At most 256. */
  marks?: { name: string; atNs: number }[];
}

export interface Site {
  /** Project-relative, with forward slashes. Empty for a capture made by hand. */
  file: string;
  name: string;
  line: number;
  /** Chosen by a comment or decorator, and so never sampled. */
  marked: boolean;
}

export interface Path {
  parent: number;
  site: number;
  flags: number;
}

/** Both lists are indexed by id, and have nothing at 0. A path's parent has a lower id. */
export interface Dictionary {
  sites: Site[];
  paths: Path[];
}

/** Epoch nanoseconds do not fit a double. The store keeps whole milliseconds, and nanoseconds after them. */
export function splitEpoch(epochNs: bigint): { baseMs: number; offsetNs: number } {
  const offsetNs = ((epochNs % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return { baseMs: Number((epochNs - offsetNs) / 1_000_000n), offsetNs: Number(offsetNs) };
}

export function joinEpoch(baseMs: number, offsetNs: number): bigint {
  return BigInt(baseMs) * 1_000_000n + BigInt(offsetNs);
}

/** Columns for the caller to fill, in the order in which the calls ended. All have the same length. */
export interface RowBatch {
  count: number;
  path: Uint32Array;
  flags: Uint8Array;
  id: Uint32Array;
  /** The nearest caller that was timed, or 0. Its row may come in a later block, or never. */
  parentId: Uint32Array;
  /** Whole nanoseconds after the anchor given to `flush`; may be negative. */
  startNs: Float64Array;
  durationNs: Float64Array;
  /** At most the duration. Includes the time of any callees that the governor left untimed. */
  selfNs: Float64Array;
  /** At most the duration. */
  busyNs: Float64Array;
  /** How many calls the row stands for: itself and the untimed calls of its site since the last timed one. */
  weight: Uint32Array;
}

/** The captured calls that were on a stuck thread's stack. */
export interface Stall {
  /** When the thread was last free, after the anchor. Later reports of one stall repeat this and grow `heldNs`. */
  startNs: number;
  heldNs: number;
  /** Outermost first. `id` is 0 and `elapsedNs` -1 for a call that was not timed. */
  stack: { site: number; id: number; elapsedNs: number }[];
  /** Calls that are left out of the middle of the stack. */
  omitted?: number;
}

export interface StoreWriter {
  readonly rows: RowBatch;
  /** Ids count from 1, in the order of the calls to this method. */
  addSite(site: Site): number;
  /** Ids count from 1, in the order of the calls to this method. `parent` is an earlier path, or 0 for a root. */
  addPath(parent: number, site: number, flags: number): number;
  /** Calls that were counted but not timed, and how many of those threw. Either may be 0. */
  addUntimed(site: number, calls: number, errors: number): void;
  addDropped(calls: number): void;
  addStall(stall: Stall): void;
  /** `row` is an index into `rows`. The writer copies what it needs. */
  addDetails(row: number, details: RowDetails): void;
  /**
   * Makes everything added so far readable, and empties `rows`. Writes nothing when nothing was added.
   * `anchorNs` is the epoch time at which `startNs` is 0; `nowNs` is the present, after the anchor.
   * When the disk refuses, it throws. The rows are then counted as drops, and a later flush recovers.
   */
  flush(anchorNs: bigint, nowNs: number): void;
  /** Finishes the open files. A later `flush` starts new ones. */
  close(): void;
}
