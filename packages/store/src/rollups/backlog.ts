/**
 * Rows that are in blocks but not yet in rollups. Holding rows rather than a histogram per function bounds the memory
 * whatever the number of functions, and lets the width of the windows suit the rate of calls.
 */
import { type Block, floorMs, type Tally, withRoom } from '../format/block.ts';
import { leastOf, mostOf } from '../format/columns.ts';
import { DAY_LEVEL, HOUR_LEVEL, LEVEL_MS, MINUTE_LEVEL } from '../format/heads.ts';
import type { Path } from '../rows.ts';
import { CELL, ROWS } from './cells.ts';
import { bucketOf } from './histogram.ts';
import { addResources, type Resources, resourcesOf } from './resources.ts';
import { clearCells, createCellTable, encodeRollup } from './rollup.ts';
import { totalRows, totalTally } from './row-totals.ts';

export const BACKLOG_ROWS = 262_144;
/** A level is used when its cells would average this many rows, or when it makes no more than this many rollups. */
const WORTHWHILE = [
  { level: MINUTE_LEVEL, rowsPerCell: 64, windows: 2 },
  { level: HOUR_LEVEL, rowsPerCell: 16, windows: 48 },
];

/** Rows that began in one minute, or one wider window, and the tallies made in it. */
interface Window {
  minMs: number;
  maxMs: number;
  rows: number;
  tallies: Tally[];
  /** By site. */
  resources: Map<number, Resources>;
}

export interface Leaf {
  level: number;
  minMs: number;
  maxMs: number;
  rows: number;
  siblings: number;
  /** Valid until the next leaf is taken. */
  pages: Buffer;
}

const sites = createCellTable();
const paths = createCellTable();
let chosen = new Uint32Array(0);
let siteEnds = new Uint32Array(0);
let siteOfPath = new Uint32Array(0);
let buckets = new Uint16Array(0);
let weights = new Uint32Array(0);

// Each long loop below ends its function: columns.ts says why.

function endOfMinute(startNs: Float64Array, from: number, to: number, fromNs: number, toNs: number): number {
  let row = from;
  while (row < to && startNs[row] >= fromNs && startNs[row] < toNs) row++;
  return row;
}

function markPaths(path: Uint32Array, count: number, seen: Uint8Array): void {
  for (let row = 0; row < count; row++) seen[path[row]] = 1;
}

/** `next` gives, by window, where in `order` its next row goes. */
function sortByWindow(
  minute: Uint32Array,
  count: number,
  windowOf: Uint32Array,
  next: Uint32Array,
  order: Uint32Array,
): void {
  for (let row = 0; row < count; ) {
    const ofRun = minute[row];
    let at = next[windowOf[ofRun]];
    for (; row < count && minute[row] === ofRun; row++) order[at++] = row;
    next[windowOf[ofRun]] = at;
  }
}

function sortBuckets(
  { path, durationNs, weight }: Backlog,
  from: number,
  to: number,
  order: Uint32Array,
  site: Uint32Array,
  ends: Uint32Array,
  bucket: Uint16Array,
  calls: Uint32Array,
): void {
  for (let i = from; i < to; i++) {
    const row = order[i];
    const place = ends[site[path[row]]]++;
    bucket[place] = bucketOf(durationNs[row]);
    calls[place] = weight[row];
  }
}

function countBuckets(counts: Float64Array, from: number, to: number, bucket: Uint16Array, calls: Uint32Array): void {
  for (let i = from | 0; i < to; i++) counts[bucket[i]] += calls[i];
}

export class Backlog {
  count = 0;
  tallyCount = 0;
  path: Uint32Array = new Uint32Array(0);
  flags: Uint8Array = new Uint8Array(0);
  durationNs: Float64Array = new Float64Array(0);
  selfNs: Float64Array = new Float64Array(0);
  busyNs: Float64Array = new Float64Array(0);
  weight: Uint32Array = new Uint32Array(0);
  /** By row: an index into `#minutes`. */
  #minute = new Uint32Array(0);
  #minutes: Window[] = [];
  #minuteIndex = new Map<number, number>();

  add({ baseMs, rows, tallies, details }: Block, dictionary: readonly Path[]): void {
    const { count, startNs } = rows;
    const first = this.count;
    if (first + count > this.path.length) this.#grow(first + count);
    this.path.set(rows.path.subarray(0, count), first);
    this.flags.set(rows.flags.subarray(0, count), first);
    this.durationNs.set(rows.durationNs.subarray(0, count), first);
    this.selfNs.set(rows.selfNs.subarray(0, count), first);
    this.busyNs.set(rows.busyNs.subarray(0, count), first);
    this.weight.set(rows.weight.subarray(0, count), first);
    const minuteOfRow = this.#minute;
    for (let row = 0; row < count; ) {
      const ms = baseMs + floorMs(startNs[row]);
      const index = this.#minuteOf(ms);
      const fromNs = (Math.floor(ms / 60_000) * 60_000 - baseMs) * 1e6;
      const begin = row;
      row = endOfMinute(startNs, row + 1, count, fromNs, fromNs + 60e9);
      minuteOfRow.fill(index, first + begin, first + row);
      const minute = this.#minutes[index];
      minute.rows += row - begin;
      minute.minMs = Math.min(minute.minMs, baseMs + floorMs(leastOf(startNs, begin, row)));
      minute.maxMs = Math.max(minute.maxMs, baseMs + floorMs(mostOf(startNs, begin, row)));
    }
    for (const [row, ofRow] of details) {
      const figures = resourcesOf(ofRow, rows.durationNs[row]);
      const { resources } = this.#minutes[minuteOfRow[first + row]];
      if (figures) addResources(resources, dictionary[rows.path[row]].site, figures);
    }
    for (const tally of tallies) {
      const minute = this.#minutes[this.#minuteOf(tally.ms)];
      minute.tallies.push(tally);
      minute.minMs = Math.min(minute.minMs, tally.ms);
      minute.maxMs = Math.max(minute.maxMs, tally.ms);
    }
    this.count += count;
    this.tallyCount += tallies.length;
  }

  clear(): void {
    this.count = this.tallyCount = 0;
    this.#minutes = [];
    this.#minuteIndex.clear();
  }

  /** Turns everything into rollups, one for each window. `emit` must not use another backlog. */
  drain(dictionary: readonly Path[], emit: (leaf: Leaf) => void, level: number = this.#chooseLevel(dictionary)): void {
    const windows: Window[] = [];
    const numbers = new Map<number, number>();
    const windowOfMinute = Uint32Array.from(this.#minutes, (minute) => {
      const key = Math.floor(minute.minMs / LEVEL_MS[level]);
      const number = numbers.get(key) ?? windows.push({ ...minute, rows: 0, tallies: [], resources: new Map() }) - 1;
      numbers.set(key, number);
      const window = windows[number];
      window.minMs = Math.min(window.minMs, minute.minMs);
      window.maxMs = Math.max(window.maxMs, minute.maxMs);
      window.rows += minute.rows;
      for (const tally of minute.tallies) window.tallies.push(tally);
      for (const [site, figures] of minute.resources) addResources(window.resources, site, figures);
      return number;
    });
    const ends = new Uint32Array(windows.length);
    for (let number = 1; number < windows.length; number++) ends[number] = ends[number - 1] + windows[number - 1].rows;
    chosen = withRoom(chosen, this.count);
    sortByWindow(this.#minute, this.count, windowOfMinute, ends, chosen);

    for (const [number, window] of windows.entries()) {
      const { minMs, maxMs, rows } = window;
      const pages = this.#encode(ends[number] - rows, ends[number], window, dictionary);
      emit({ level, minMs, maxMs, rows, siblings: windows.length, pages });
    }
    this.clear();
  }

  #encode(from: number, to: number, { tallies, resources }: Window, dictionary: readonly Path[]): Buffer {
    clearCells(sites);
    clearCells(paths);
    totalRows(this, chosen, from, to, dictionary, paths, sites);
    for (const tally of tallies) totalTally(tally, sites);

    // Sorts the rows' buckets by site, so that one dense histogram serves for all.
    siteEnds = withRoom(siteEnds, sites.used.length);
    buckets = withRoom(buckets, to - from);
    weights = withRoom(weights, to - from);
    siteOfPath = withRoom(siteOfPath, dictionary.length);
    for (const id of paths.ids) siteOfPath[id] = dictionary[id].site;
    const ends = siteEnds;
    let taken = 0;
    for (const site of sites.ids) {
      ends[site] = taken;
      taken += sites.cells[site * CELL + ROWS];
    }
    sortBuckets(this, from, to, chosen, siteOfPath, ends, buckets, weights);
    return encodeRollup(sites, paths, resources, (site, counts) => {
      countBuckets(counts, ends[site] - sites.cells[site * CELL + ROWS], ends[site], buckets, weights);
    });
  }

  #chooseLevel(dictionary: readonly Path[]): number {
    const seen = new Uint8Array(dictionary.length);
    markPaths(this.path, this.count, seen);
    const pathCount = seen.reduce((sum, one) => sum + one, 0);
    const suited = WORTHWHILE.find(({ level, rowsPerCell, windows }) => {
      const { size } = new Set(this.#minutes.map(({ minMs }) => Math.floor(minMs / LEVEL_MS[level])));
      return size <= windows || this.count >= size * pathCount * rowsPerCell;
    });
    return suited?.level ?? DAY_LEVEL;
  }

  #minuteOf(ms: number): number {
    const key = Math.floor(ms / 60_000);
    let index = this.#minuteIndex.get(key);
    if (index === undefined) {
      index = this.#minutes.push({ minMs: ms, maxMs: ms, rows: 0, tallies: [], resources: new Map() }) - 1;
      this.#minuteIndex.set(key, index);
    }
    return index;
  }

  #grow(needed: number): void {
    // Straight to full size, whose untouched pages cost nothing, rather than leave a trail of outgrown arrays.
    const length = needed <= 4096 ? 4096 : Math.max(needed, BACKLOG_ROWS);
    this.path = withRoom(this.path, length);
    this.flags = withRoom(this.flags, length);
    this.durationNs = withRoom(this.durationNs, length);
    this.selfNs = withRoom(this.selfNs, length);
    this.busyNs = withRoom(this.busyNs, length);
    this.weight = withRoom(this.weight, length);
    this.#minute = withRoom(this.#minute, length);
  }
}
