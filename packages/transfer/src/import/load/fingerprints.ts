/** What is kept of a file's calls to know them again: 64 bits of name, start and duration, outside the heap. */
import { withRoom } from '@kronicler/store/format';

/** A row's words. The last is twice the number of its origin, plus 1 if it started on a whole millisecond. */
const WORDS = 3;
const NS_PER_MS = 1e6;

/** Holds the result of `fingerprint`. */
export const print: Int32Array = new Int32Array(2);

function mix(value: number): void {
  const low = Math.imul(print[0] ^ value, 0x9e3779b1);
  const high = Math.imul(print[1] ^ Math.floor(value / 2 ** 32) ^ low ^ (low >>> 15), 0x85ebca6b);
  print[1] = high ^ (high >>> 13);
  print[0] = (low ^ (low >>> 16)) + print[1];
}

/** The start is an epoch millisecond and any number of nanoseconds after it. */
export function fingerprint(name: number, baseMs: number, offsetNs: number, durationNs: number): void {
  const ms = Math.floor(offsetNs / NS_PER_MS);
  print[0] = print[1] = 0;
  mix(name + 1);
  mix(baseMs + ms);
  mix(offsetNs - ms * NS_PER_MS);
  mix(durationNs);
}

export class Fingerprints {
  count = 0;
  #words = new Int32Array(0);

  /** Adds what `print` holds. */
  add(origin: number, isCoarse: boolean): void {
    const at = this.count++ * WORDS;
    this.#words = withRoom(this.#words, at + WORDS);
    this.#words[at] = print[0];
    this.#words[at + 1] = print[1];
    this.#words[at + 2] = origin * 2 + Number(isCoarse);
  }

  /** Puts a row in `print`, and returns its origin. */
  recall(row: number): number {
    print[0] = this.#words[row * WORDS];
    print[1] = this.#words[row * WORDS + 1];
    return this.#words[row * WORDS + 2] >> 1;
  }

  isCoarse(row: number): boolean {
    return (this.#words[row * WORDS + 2] & 1) === 1;
  }

  /** Returns a function that finds a row like `print`, or -1. Each row is found once, so equal calls pair off. */
  matcher(): (fits: (origin: number) => boolean) => number {
    const words = this.#words;
    const mask = 2 ** Math.ceil(Math.log2(this.count + 1)) - 1;
    const heads = new Int32Array(mask + 1).fill(-1);
    const next = new Int32Array(this.count);
    for (let row = this.count - 1; row >= 0; row--) {
      next[row] = heads[words[row * WORDS] & mask];
      heads[words[row * WORDS] & mask] = row;
    }
    return (fits) => {
      const bucket = print[0] & mask;
      for (let row = heads[bucket], before = -1; row >= 0; before = row, row = next[row]) {
        const at = row * WORDS;
        if (words[at] !== print[0] || words[at + 1] !== print[1] || !fits(words[at + 2] >> 1)) continue;
        if (before < 0) heads[bucket] = next[row];
        else next[before] = next[row];
        return row;
      }
      return -1;
    };
  }
}
