import type { TreeNode } from '@kronicler/query';
import type { Call } from '@kronicler/runtime';
import { loadEngine } from '@kronicler/runtime/loading/engine-loader';
import { lasting, threadWide } from '@kronicler/runtime/loading/thread-wide';
import { printSummary, type SummaryOptions } from './print-summary.ts';
import { findNode, type Results, saveResults } from './results.ts';
import { resultsOf } from './results-of-calls.ts';

const MAX_CALLS = 1_000_000;

/** Keeps calls in memory, apart from the store and from other collectors. */
export class Collector {
  #calls: Call[] = [];
  #dropped = 0;
  #catchUp: (() => void) | undefined;

  /** In the order in which they ended. */
  get calls(): readonly Call[] {
    this.#catchUp?.();
    return this.#calls;
  }

  /** Takes the thread's calls that end while `body` runs, or until the promise that it returns settles. */
  run<Result>(body: () => Result): Result extends PromiseLike<infer Value> ? Promise<Value> : Result;
  run(body: () => unknown): unknown {
    const turn = threadWide('collector', () => lasting({ taken: false }));
    if (turn.taken) throw new Error('Another collector is running on this thread. Await its run() first.');
    const { catchUp, end } = loadEngine().subscribe({
      minNs: 0,
      errorsOnly: false,
      takes: () => true,
      maxPending: MAX_CALLS,
      exclusive: true,
      deliver: (calls, missed) => this.#keep(calls, missed),
    });
    turn.taken = true;
    this.#catchUp = catchUp;
    const stop = (): void => {
      turn.taken = false;
      end();
    };

    let waits = false;
    try {
      const result = body();
      waits = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
      return waits ? Promise.resolve(result).finally(stop) : result;
    } finally {
      if (!waits) stop();
    }
  }

  summary(options?: SummaryOptions): void {
    printSummary(this.#results(), options);
  }

  timing(path: string | readonly string[]): TreeNode | undefined {
    return findNode(this.#results().roots, path);
  }

  save(file: string | URL): void {
    saveResults(this.#results(), file);
  }

  reset(): void {
    this.#catchUp?.();
    this.#calls = [];
    this.#dropped = 0;
  }

  #keep(calls: Call[], missed: number): void {
    const kept = calls.slice(0, MAX_CALLS - this.#calls.length);
    for (const call of kept) this.#calls.push(call);
    this.#dropped += missed + calls.length - kept.length;
  }

  #results(): Results {
    this.#catchUp?.();
    return resultsOf(this.#calls, this.#dropped);
  }
}
