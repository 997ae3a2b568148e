/** The calls and the time of each name in a store, kept so that asking for one takes no reading. */

import type { LocalSource } from '@kronicler/query';
import { monotonicNs } from '@kronicler/runtime/manual/monotonic';

export interface NameTotal {
  /** Of the functions that have a timed call. */
  calls: number;
  totalNs: number;
}

/** Even a synchronous wait for another process takes longer than this. */
const TRUSTED_MS = 1;
const now = (): number => monotonicNs() / 1e6;

export class NameTotals {
  readonly #source: LocalSource;
  #totals = new Map<string, NameTotal>();
  #version: string | undefined;
  #writes = -1;
  #trustedUntilMs = 0;

  constructor(source: LocalSource) {
    this.#source = source;
  }

  /** The folder is looked at again after any `await`, any write by this thread, or a millisecond. */
  current(writes: number): Map<string, NameTotal> {
    if (writes === this.#writes && now() < this.#trustedUntilMs) return this.#totals;
    const version = this.#source.version();
    if (version !== this.#version) this.#totals = this.#read();
    this.#version = version;
    this.#writes = writes;
    if (this.#trustedUntilMs === 0) {
      Promise.resolve().then(() => {
        this.#trustedUntilMs = 0;
      });
    }
    this.#trustedUntilMs = now() + TRUSTED_MS;
    return this.#totals;
  }

  #read(): Map<string, NameTotal> {
    const totals = new Map<string, NameTotal>();
    for (const group of this.#source.groups({}, { byFunction: true, histograms: false }).groups) {
      const name = group.function?.name ?? '';
      const total = totals.get(name) ?? { calls: 0, totalNs: 0 };
      totals.set(name, total);
      if (group.weight === 0) continue;
      const calls = group.rows + group.untimed;
      total.calls += calls;
      total.totalNs += group.totalNs * (calls / group.weight);
    }
    return totals;
  }
}
