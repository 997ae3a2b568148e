/**
 * The histograms of a question's groups. Those of rollups are noted first and added later, group by group: going rollup
 * by rollup sweeps megabytes of buckets through the cache each time, and widens each histogram again and again.
 */
import { withRoom } from '@kronicler/store/block';
import { cursorOver, Damage } from '@kronicler/store/bytes';
import { addHistogram, BUCKET_COUNT } from '@kronicler/store/histogram';
import type { Histogram } from '../source.ts';

export const NO_BUCKETS: Histogram = { first: 0, counts: new Float64Array(0) };
/** A histogram that must be widened gets this many buckets more than it needs. */
const SPARE_BUCKETS = 64;
const MAX_NOTED_BYTES = 16 * 2 ** 20;

/** The fields of a note. */
const PREVIOUS = 0;
const PAGE = 1;
const START = 2;
const END = 3;
const LOW = 4;
const HIGH = 5;
const NOTE = 6;

export class Histograms {
  readonly #histograms: Histogram[] = [];
  readonly #maxBytes: number;
  #bytes = 0;
  #pages: { bytes: Buffer; damaged(reason: string): void }[] = [];
  #notedBytes = 0;
  /** Each group's notes form a chain, which ends at 0. */
  #notes = new Int32Array(NOTE * 256);
  #notesEnd = NOTE;
  #lastNotes = new Int32Array(0);
  #notedGroups: number[] = [];

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  of(group: number): Histogram {
    this.#settle();
    return this.#histograms[group] ?? NO_BUCKETS;
  }

  /** The group's histogram, made wide enough for the buckets from `low` to `high`. */
  widened(group: number, low: number, high: number): Histogram {
    this.#settle();
    return this.#widen(group, low, high);
  }

  /** The notes that follow are of this page of a rollup. */
  beginPage(bytes: Buffer, damaged: (reason: string) => void): void {
    if (this.#notedBytes > MAX_NOTED_BYTES) this.#settle();
    this.#pages.push({ bytes, damaged });
    this.#notedBytes += bytes.length;
  }

  note(group: number, start: number, end: number, low: number, high: number): void {
    const at = this.#notesEnd;
    if (at === this.#notes.length) this.#notes = withRoom(this.#notes, at + NOTE);
    if (group >= this.#lastNotes.length) this.#lastNotes = withRoom(this.#lastNotes, group + 64);
    const notes = this.#notes;
    notes[at + PREVIOUS] = this.#lastNotes[group];
    notes[at + PAGE] = this.#pages.length - 1;
    notes[at + START] = start;
    notes[at + END] = end;
    notes[at + LOW] = low;
    notes[at + HIGH] = high;
    if (this.#lastNotes[group] === 0) this.#notedGroups.push(group);
    this.#lastNotes[group] = at;
    this.#notesEnd += NOTE;
    this.#notedBytes += NOTE * 4;
  }

  #settle(): void {
    if (this.#pages.length === 0) return;
    const notes = this.#notes;
    const cursor = cursorOver(this.#pages[0].bytes);
    for (const group of this.#notedGroups) {
      let low = BUCKET_COUNT;
      let high = 0;
      for (let at = this.#lastNotes[group]; at !== 0; at = notes[at + PREVIOUS]) {
        low = Math.min(low, notes[at + LOW]);
        high = Math.max(high, notes[at + HIGH]);
      }
      const { first, counts } = this.#widen(group, low, high);
      for (let at = this.#lastNotes[group]; at !== 0; at = notes[at + PREVIOUS]) {
        const page = this.#pages[notes[at + PAGE]];
        cursor.bytes = page.bytes;
        cursor.at = notes[at + START];
        cursor.end = notes[at + END];
        try {
          addHistogram(cursor, counts, notes[at + LOW] - first);
        } catch (error) {
          if (!(error instanceof Damage)) throw error;
          page.damaged(error.message);
        }
      }
      this.#lastNotes[group] = 0;
    }
    this.#pages = [];
    this.#notedGroups = [];
    this.#notedBytes = 0;
    this.#notesEnd = NOTE;
  }

  #widen(group: number, low: number, high: number): Histogram {
    while (this.#histograms.length <= group) this.#histograms.push(NO_BUCKETS);
    const old = this.#histograms[group];
    const oldEnd = old.first + old.counts.length;
    if (low >= old.first && high < oldEnd) return old;
    const isNew = old === NO_BUCKETS;
    const first = isNew ? low : low < old.first ? Math.max(0, low - SPARE_BUCKETS) : old.first;
    const end = isNew ? high + 1 : high >= oldEnd ? Math.min(BUCKET_COUNT, high + 1 + SPARE_BUCKETS) : oldEnd;
    this.#bytes += (end - first - old.counts.length) * 8;
    if (this.#bytes > this.#maxBytes) throw tooMuch(`${this.#maxBytes / 2 ** 20} MiB of histograms`);
    const counts = new Float64Array(end - first);
    if (!isNew) counts.set(old.counts, old.first - first);
    this.#histograms[group] = { first, counts };
    return this.#histograms[group];
  }
}

export function tooMuch(what: string): RangeError {
  return new RangeError(`The answer would need over ${what}. Ask for fewer functions or runs, or for wider buckets.`);
}
