/** One stream's dictionary and unwritten rows, and how they become blocks of whichever segment is open. */

import { randomId } from '../folder.ts';
import {
  type Block,
  copyRow,
  createBlock,
  createRows,
  floorMs,
  MAX_BLOCK_SPAN_NS,
  type Tally,
} from '../format/block.ts';
import { leastOf, mostOf } from '../format/columns.ts';
import { cleanDetails, detailBytes, MAX_BLOCK_DETAIL_BYTES } from '../format/details.ts';
import type { Stream } from '../format/heads.ts';
import { IdMap } from '../reading/id-map.ts';
import {
  type Dictionary,
  joinEpoch,
  type RowBatch,
  type RowDetails,
  type Run,
  type Site,
  type Stall,
  splitEpoch,
} from '../rows.ts';
import type { SegmentWriter } from './segment-writer.ts';

const whole = (value: number): number => (value > 0 ? Math.min(Math.round(value), Number.MAX_SAFE_INTEGER) : 0);

/** Makes every figure one that the format can hold, and moves the starts by `shiftNs`. */
function tidy({ count, startNs, durationNs, selfNs, busyNs, weight }: RowBatch, shiftNs: number): void {
  for (let row = 0; row < count; row++) {
    const duration = durationNs[row] > 0 ? Math.min(Math.floor(durationNs[row]), Number.MAX_SAFE_INTEGER) : 0;
    const self = selfNs[row];
    const busy = busyNs[row];
    startNs[row] = Math.abs(startNs[row]) < 1e20 ? Math.floor(startNs[row]) + shiftNs : 0;
    durationNs[row] = duration;
    selfNs[row] = self >= duration ? duration : self > 0 ? Math.floor(self) : 0;
    busyNs[row] = busy >= duration ? duration : busy > 0 ? Math.floor(busy) : 0;
    if (weight[row] === 0) weight[row] = 1;
  }
}

/** Half the format's limit, which leaves room for rounding to milliseconds and for the time of a tally. */
const SPLIT_SPAN_NS = MAX_BLOCK_SPAN_NS / 2;

export class StreamWriter {
  rows: RowBatch;
  readonly #stream: Stream;
  readonly #dictionary: Dictionary = { sites: [], paths: [] };
  /** By site; drops are under 0. */
  readonly #tallies = new Map<number, { calls: number; errors: number }>();
  #details = new Map<number, RowDetails>();
  #detailBytes = 0;
  /** By row. */
  readonly #rowTallies = new Map<number, Omit<Tally, 'ms'>>();
  /** By start. */
  readonly #stalls = new Map<number, Stall>();
  #lastStall = { startNs: Number.NaN, number: 0 };
  #storedRows = 0;
  #storedTallies = 0;
  #target: { segment: SegmentWriter; ids: IdMap; stream: number } | undefined;

  constructor(run: Run, rows: RowBatch = createRows()) {
    this.rows = rows;
    this.#stream = { id: randomId(), run };
    this.#dictionary.sites.length = this.#dictionary.paths.length = 1;
  }

  addSite({ file, name, line, marked }: Site): number {
    return this.#dictionary.sites.push({ file, name, line: whole(line), marked }) - 1;
  }

  addPath(parent: number, site: number, flags: number): number {
    return this.#dictionary.paths.push({ parent, site, flags }) - 1;
  }

  addUntimed(site: number, calls: number, errors: number): void {
    if (!(calls > 0 || errors > 0)) return;
    const tally = this.#tallies.get(site) ?? { calls: 0, errors: 0 };
    this.#tallies.set(site, { calls: tally.calls + whole(calls), errors: tally.errors + whole(errors) });
  }

  /** Untimed calls that belong to the moment at which a row began, rather than to that of the write. */
  addUntimedBeside(row: number, site: number, calls: number, errors: number): void {
    this.#rowTallies.set(row, { site, calls: whole(calls), errors: whole(errors) });
  }

  siteOf(path: number): number {
    const found = this.#dictionary.paths[path];
    if (!found) throw new RangeError(`Path ${path} was never added.`);
    return found.site;
  }

  addStall(stall: Stall): void {
    this.#stalls.set(stall.startNs, stall);
  }

  addDetails(row: number, details: RowDetails): void {
    const clean = cleanDetails(details);
    if (!clean) return;
    this.#details.set(row, clean);
    this.#detailBytes += detailBytes(clean);
  }

  get isEmpty(): boolean {
    return this.rows.count === 0 && this.#tallies.size === 0 && this.#stalls.size === 0;
  }

  /** It is time to write, though more rows might fit. */
  get isHeavy(): boolean {
    return this.#detailBytes > MAX_BLOCK_DETAIL_BYTES;
  }

  /** Adds everything to the segment and commits it. If that throws, call `dropRows`; the rest is kept for next time. */
  writeTo(segment: SegmentWriter, anchorNs: bigint, nowNs: number): void {
    if (this.#target?.segment !== segment) {
      this.#target = { segment, ids: new IdMap(this.#dictionary, segment), stream: segment.stream(this.#stream) };
    }
    const { ids, stream } = this.#target;
    const { rows } = this;
    const { baseMs, offsetNs } = splitEpoch(anchorNs);
    tidy(rows, offsetNs);
    const spreadNs = mostOf(rows.startNs, 0, rows.count) - leastOf(rows.startNs, 0, rows.count);
    ids.paths(rows.path, rows.count, rows.path);
    const ms = baseMs + floorMs(nowNs + offsetNs);
    const tallies: Tally[] = [];
    for (const [site, counts] of this.#tallies) tallies.push({ site: ids.site(site), ...counts, ms });

    const origin = { stream, firstRow: this.#storedRows, firstTally: this.#storedTallies };
    const block = { baseMs, rows, tallies, details: this.#details };
    const tallyIsFar = tallies.length > 0 && rows.count > 0 && Math.abs(nowNs - rows.startNs[0]) > SPLIT_SPAN_NS / 2;
    if (spreadNs > SPLIT_SPAN_NS || tallyIsFar || this.isHeavy) {
      for (const part of this.#split(block, ids)) {
        segment.addBlock(part, origin);
        origin.firstRow += part.rows.count;
        origin.firstTally += part.tallies.length;
      }
    } else if (rows.count > 0 || tallies.length > 0) {
      block.tallies = [...tallies, ...[...this.#rowTallies.keys()].map((row) => this.#tallyBeside(row, block, ids))];
      segment.addBlock(block, origin);
    }

    for (const { startNs, heldNs, stack, omitted = 0 } of this.#stalls.values()) {
      if (startNs !== this.#lastStall.startNs) this.#lastStall = { startNs, number: this.#lastStall.number + 1 };
      segment.addStall({
        stream,
        number: this.#lastStall.number,
        startNs: joinEpoch(baseMs, Math.round(startNs) + offsetNs),
        heldNs: whole(heldNs),
        omitted: whole(omitted),
        stack: stack.map(({ site, id, elapsedNs }) => ({
          site: ids.site(site),
          id,
          elapsedNs: elapsedNs < 0 ? -1 : whole(elapsedNs),
        })),
      });
    }
    segment.commit();
    this.#storedRows += rows.count;
    this.#storedTallies += tallies.length + this.#rowTallies.size;
    this.#tallies.clear();
    this.#stalls.clear();
    this.#clearRows();
  }

  dropRows(): void {
    this.addUntimed(0, this.rows.count, 0);
    this.#clearRows();
    // Only the latest is kept, so that memory cannot grow while the disk refuses.
    for (const startNs of [...this.#stalls.keys()].slice(0, -1)) this.#stalls.delete(startNs);
  }

  #clearRows(): void {
    this.rows.count = 0;
    this.#detailBytes = 0;
    this.#rowTallies.clear();
    if (this.#details.size > 0) this.#details = new Map();
  }

  #tallyBeside(row: number, { baseMs, rows }: Block, ids: IdMap): Tally {
    const { site, calls, errors } = this.#rowTallies.get(row) as Tally;
    return { site: ids.site(site), calls, errors, ms: baseMs + floorMs(rows.startNs[row]) };
  }

  /** Cuts a block where its starts lie too far apart or its details weigh too much. Tallies come last, alone. */
  *#split(block: Block, ids: IdMap): Generator<Block> {
    const { baseMs, rows, tallies, details } = block;
    const part = createBlock(rows.count);
    for (let row = 0; row < rows.count; ) {
      const shiftMs = floorMs(rows.startNs[row]);
      Object.assign(part, { baseMs: baseMs + shiftMs, tallies: [], details: new Map() });
      part.rows.count = 0;
      for (let bytes = 0; row < rows.count && bytes <= MAX_BLOCK_DETAIL_BYTES; row++) {
        const startNs = rows.startNs[row] - shiftMs * 1e6;
        if (Math.abs(startNs) > SPLIT_SPAN_NS / 2) break;
        const ofRow = details.get(row);
        if (ofRow) part.details.set(part.rows.count, ofRow);
        bytes += ofRow ? detailBytes(ofRow) : 0;
        if (this.#rowTallies.has(row)) part.tallies.push(this.#tallyBeside(row, block, ids));
        copyRow(rows, row, part.rows, rows.path[row], startNs);
      }
      yield part;
    }
    part.rows.count = 0;
    if (tallies.length > 0) yield { baseMs, rows: part.rows, tallies, details: new Map() };
  }
}
