/** What the engine offers the toolkit, beyond the contract with emitted code. */
import type { RowDetails } from '@kronicler/store/rows';
import type { ContractV1, FrameV1 } from './contract.ts';
import type { SiteOptions } from './site-options.ts';

/** A call that has ended. Times are in nanoseconds. */
export interface Call extends RowDetails {
  name: string;
  /** Empty for a span, a stopwatch or a wrapped function. */
  file: string;
  line: number;
  /** Counts from 1 in each thread. */
  id: number;
  /** The nearest caller that was timed, or 0. */
  parentId: number;
  /** The names of its callers, outermost first, and its own. */
  path: readonly string[];
  /** Since the epoch. */
  startNs: bigint;
  totalNs: number;
  selfNs: number;
  busyNs: number;
  /** How many calls it stands for: more than 1 while its function is sampled. */
  weight: number;
  failed: boolean;
}

export type Mark = NonNullable<RowDetails['marks']>[number];

/** A frame that code of ours drives, in the place of probes. */
export interface ManualFrame extends FrameV1 {
  readonly ended: boolean;
  /** 0 unless it is running. */
  readonly slot: number;
  /** Ends the call with what it threw or gave, whether it is running or not. */
  settle(failed: boolean, outcome?: unknown): void;
}

/** The frame of a span. */
export interface BlockFrame extends ManualFrame {
  /** Called when the clock stops, which a `sync` or `timer` option can put off. */
  onEnd: ((durationNs: number) => void) | undefined;
  mark(name: string): void;
  /** Runs again with nothing of its caller's under it. */
  resumeAlone(): void;
}

export interface Subscriber {
  minNs: number;
  errorsOnly: boolean;
  /** Asked once for each site. It must not run the application's code. */
  takes(name: string, file: string): boolean;
  /** Past this many calls that wait to be delivered, others are only counted. */
  maxPending: number;
  /** Calls go to this subscriber in place of the store, and none is sampled. */
  exclusive: boolean;
  deliver(calls: Call[], missed: number): void;
}

export interface Subscribed {
  /** Delivers to this subscriber alone, now. */
  catchUp(): void;
  /** Delivers what is left, and nothing after it. */
  end(): void;
}

export interface Checkpoint {
  dir: string;
  run: string;
  /** The present, on the clock that the rows' starts are on. */
  nowNs: bigint;
}

export interface Engine extends ContractV1 {
  readonly enabled: boolean;
  flush(): Promise<void>;
  /** Stores this thread's calls before it returns, and says where they are. */
  checkpoint(): Checkpoint | undefined;
  /** The innermost running call: its frame, `true` if it has none, and `false` if nothing is running. */
  innermost(): ManualFrame | boolean;
  /** `unsure`: the spans on the stack may be waiting, so one of the same name is taken for another call's. */
  openBlock(name: string, options?: SiteOptions, unsure?: boolean): BlockFrame | 0;
  /** Stores a call that has no caller, and ends now. */
  record(name: string, startedAgoNs: number, durationNs: number, marks: readonly Mark[]): void;
  subscribe(subscriber: Subscriber): Subscribed;
}

export function inertEngine(): Engine {
  const nothing = (): void => {};
  const uncaptured = (): 0 => 0;
  return {
    enabled: false,
    site: () => uncaptured,
    exit: nothing,
    flush: async () => {},
    checkpoint: () => undefined,
    innermost: () => false,
    openBlock: uncaptured,
    record: nothing,
    subscribe: () => ({ catchUp: nothing, end: nothing }),
  };
}
