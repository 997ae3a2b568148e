/** What a stopwatch remembers of its finished timings. */

/** In the stopwatch's unit, and rounded to its precision. All but `count` are `undefined` before the first stop. */
export interface StopwatchHistory {
  count: number;
  min: number | undefined;
  max: number | undefined;
  mean: number | undefined;
  /** The commonest of `recent`. Of several, the first to be that common. */
  mode: number | undefined;
  /** The last 10,000 timings, oldest first. */
  recent: number[];
}

const MAX_RECENT = 10_000;

export class Timings {
  #count = 0;
  #sumNs = 0;
  #minNs = Number.POSITIVE_INFINITY;
  #maxNs = 0;
  readonly #recentNs: number[] = [];

  add(ns: number): void {
    this.#recentNs[this.#count++ % MAX_RECENT] = ns;
    this.#sumNs += ns;
    this.#minNs = Math.min(this.#minNs, ns);
    this.#maxNs = Math.max(this.#maxNs, ns);
  }

  describe(inUnit: (ns: number) => number): StopwatchHistory {
    const count = this.#count;
    const oldest = count > MAX_RECENT ? count % MAX_RECENT : 0;
    const recent = [...this.#recentNs.slice(oldest), ...this.#recentNs.slice(0, oldest)].map(inUnit);
    const [min, max, mean] = count === 0 ? [] : [this.#minNs, this.#maxNs, this.#sumNs / count].map(inUnit);
    return { count, min, max, mean, mode: modeOf(recent), recent };
  }
}

function modeOf(values: number[]): number | undefined {
  const counts = new Map<number, number>();
  let mode: number | undefined;
  let most = 0;
  for (const value of values) {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count > most) [mode, most] = [value, count];
  }
  return mode;
}
