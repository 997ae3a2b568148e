/**
 * The histograms of a question's groups. Rollups and rows are noted first and added later, group by group: going rollup
 * by rollup sweeps megabytes of buckets through the cache each time, and widens each histogram again and again.
 */
import {
  addHistogram,
  BLOCK_ROWS,
  BUCKET_COUNT,
  bucketOf,
  cursorOver,
  Damage,
  withRoom,
} from '@kronicler/store/format';
import type { RowBatch } from '@kronicler/store/rows';
import type { Histogram } from '../source.ts';

const NO_BUCKETS: Histogram = { first: 0, counts: new Float64Array(0) };
/** A histogram that must be widened gets this many buckets more than it needs. */
const SPARE_BUCKETS = 64;
const MAX_NOTED_BYTES = 32 * 2 ** 20;
const MAX_NOTED_ROWS = 8 * BLOCK_ROWS;

/** The fields of a note. */
const PREVIOUS = 0;
const PAGE = 1;
const START = 2;
const END = 3;
const LOW = 4;
const HIGH = 5;
const NOTE = 6;
/** In place of a page: the note is of a stretch of the noted rows. */
const OF_ROWS = -1;

/** A question is answered without a pause, so all of them share these. */
const rowBuckets = new Uint16Array(MAX_NOTED_ROWS);
const rowWeights = new Uint32Array(MAX_NOTED_ROWS);
const lent = new Float64Array(BUCKET_COUNT);

/** `places` gives, by path, where its next row goes, or -1 to leave it out. */
export function placeRows({ path, durationNs, weight }: RowBatch, chosen: Uint32Array, places: Int32Array): void {
  for (let i = 0; i < chosen.length; i++) {
    const row = chosen[i];
    const place = places[path[row]];
    if (place < 0) continue;
    places[path[row]] = place + 1;
    rowBuckets[place] = bucketOf(durationNs[row]);
    rowWeights[place] = weight[row];
  }
}

function addRows(counts: Float64Array, first: number, start: number, end: number): void {
  for (let at = start; at < end; at++) counts[rowBuckets[at] - first] += rowWeights[at];
}

export class Histograms {
  readonly #histograms: Histogram[] = [];
  readonly #maxBytes: number;
  #bytes = 0;
  #pages: { bytes: Buffer; damaged(reason: string): void }[] = [];
  #page = OF_ROWS;
  #notedBytes = 0;
  #notedRows = 0;
  /** Each group's notes form a chain, which ends at 0. */
  #notes = new Int32Array(NOTE * 256);
  #notesEnd = NOTE;
  #lastNotes = new Int32Array(0);
  #notedGroups: number[] = [];

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  of(group: number): Histogram {
    return this.#addNotes(group, false);
  }

  /** Like `of`, but valid only until the next call, and for one call a group. It spares megabytes of fresh memory. */
  borrow(group: number): Histogram {
    return this.#addNotes(group, this.#held(group) === NO_BUCKETS);
  }

  /** The notes that follow are of this page of a rollup. */
  beginPage(bytes: Buffer, damaged: (reason: string) => void): void {
    if (this.#notedBytes > MAX_NOTED_BYTES) this.#settle();
    this.#page = this.#pages.push({ bytes, damaged }) - 1;
    this.#notedBytes += bytes.length;
  }

  /** The notes that follow are of at most this many rows. */
  beginRows(count: number): void {
    if (this.#notedBytes > MAX_NOTED_BYTES || this.#notedRows + count > MAX_NOTED_ROWS) this.#settle();
    this.#page = OF_ROWS;
  }

  /** Returns the place of the first of them, for `placeRows`. */
  noteRows(group: number, count: number, low: number, high: number): number {
    const start = this.#notedRows;
    this.#notedRows += count;
    this.note(group, start, this.#notedRows, low, high);
    return start;
  }

  note(group: number, start: number, end: number, low: number, high: number): void {
    const at = this.#notesEnd;
    if (at === this.#notes.length) this.#notes = withRoom(this.#notes, at + NOTE);
    if (group >= this.#lastNotes.length) this.#lastNotes = withRoom(this.#lastNotes, group + 64);
    const notes = this.#notes;
    notes[at + PREVIOUS] = this.#lastNotes[group];
    notes[at + PAGE] = this.#page;
    notes[at + START] = start;
    notes[at + END] = end;
    notes[at + LOW] = low;
    notes[at + HIGH] = high;
    if (this.#lastNotes[group] === 0) this.#notedGroups.push(group);
    this.#lastNotes[group] = at;
    this.#notesEnd += NOTE;
    this.#notedBytes += NOTE * 4;
  }

  #held(group: number): Histogram {
    return this.#histograms[group] ?? NO_BUCKETS;
  }

  #addNotes(group: number, lends: boolean): Histogram {
    const notes = this.#notes;
    const last = group < this.#lastNotes.length ? this.#lastNotes[group] : 0;
    if (last === 0) return this.#held(group);
    this.#lastNotes[group] = 0;
    let low = BUCKET_COUNT;
    let high = 0;
    for (let at = last; at !== 0; at = notes[at + PREVIOUS]) {
      low = Math.min(low, notes[at + LOW]);
      high = Math.max(high, notes[at + HIGH]);
    }
    const histogram = lends
      ? { first: low, counts: lent.subarray(0, high + 1 - low).fill(0) }
      : this.#widen(group, low, high);
    const { first, counts } = histogram;
    for (let at = last; at !== 0; at = notes[at + PREVIOUS]) {
      if (notes[at + PAGE] === OF_ROWS) {
        addRows(counts, first, notes[at + START], notes[at + END]);
        continue;
      }
      const page = this.#pages[notes[at + PAGE]];
      try {
        addHistogram(cursorOver(page.bytes, notes[at + START], notes[at + END]), counts, notes[at + LOW] - first);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        page.damaged(error.message);
      }
    }
    return histogram;
  }

  #settle(): void {
    for (const group of this.#notedGroups) this.#addNotes(group, false);
    this.#pages = [];
    this.#notedGroups = [];
    this.#notedBytes = this.#notedRows = 0;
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
