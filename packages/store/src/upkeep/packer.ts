/** Copies rows, tallies and stalls out of segments into a new one, filling its blocks and merging dictionaries. */
import { type Block, copyRow, createBlock, emptyBlock, MAX_BLOCK_SPAN_NS } from '../format/block.ts';
import { detailBytes, MAX_BLOCK_DETAIL_BYTES } from '../format/details.ts';
import { BLOCK_ROWS, type StallHead } from '../format/heads.ts';
import type { BlockEntry } from '../reading/catalog.ts';
import { IdMap } from '../reading/id-map.ts';
import { MergedDictionary } from '../reading/merged-dictionary.ts';
import type { Segment } from '../reading/segment.ts';
import type { BlockOrigin, SegmentWriter } from '../writing/segment-writer.ts';

const MAX_TALLIES = 16_384;
const MAX_SHIFT_NS = MAX_BLOCK_SPAN_NS / 4;

export class Packer {
  readonly output: SegmentWriter;
  /** Callers read into this, and then name what to copy from it. */
  readonly input: Block = createBlock();
  readonly #dictionary: MergedDictionary;
  readonly #ids = new Map<Segment, IdMap>();
  readonly #block = createBlock();
  #origin: BlockOrigin = { stream: 0, firstRow: 0, firstTally: 0 };
  #detailBytes = 0;
  /** Whether rows keep their numbers in their stream. A block then ends at every gap. */
  readonly #numbered: boolean;

  constructor(output: SegmentWriter, numbered: boolean) {
    this.output = output;
    this.#numbered = numbered;
    this.#dictionary = new MergedDictionary(output);
  }

  idsOf(segment: Segment): IdMap {
    const ids = this.#ids.get(segment) ?? new IdMap(segment.dictionary(), this.#dictionary);
    this.#ids.set(segment, ids);
    return ids;
  }

  /** Frees what was held for a segment that is done with. */
  forget(segment: Segment): void {
    this.#ids.delete(segment);
  }

  copyRows(segment: Segment, entry: BlockEntry, keeps: (row: number) => boolean): void {
    const { baseMs, rows, details } = this.input;
    const ids = this.idsOf(segment);
    const block = this.#block;
    let stream = 0;
    for (let row = 0; row < rows.count; row++) {
      if (!keeps(row)) continue;
      stream ||= this.output.stream(segment.stream(entry.stream));
      const number = this.#numbered ? entry.firstRow + row : 0;
      const follows = !this.#numbered || block.rows.count === 0 || this.#origin.firstRow + block.rows.count === number;
      const isFull = block.rows.count === BLOCK_ROWS || this.#detailBytes > MAX_BLOCK_DETAIL_BYTES;
      this.#prepare(stream, baseMs, rows.startNs[row], follows && !isFull);
      if (block.rows.count === 0) this.#origin.firstRow = number;
      const ofRow = details.size > 0 ? details.get(row) : undefined;
      if (ofRow) {
        block.details.set(block.rows.count, ofRow);
        this.#detailBytes += detailBytes(ofRow);
      }
      copyRow(rows, row, block.rows, ids.path(rows.path[row]), (baseMs - block.baseMs) * 1e6 + rows.startNs[row]);
    }
  }

  copyTallies(segment: Segment, entry: BlockEntry, fromMs: number): void {
    const block = this.#block;
    for (const [index, tally] of this.input.tallies.entries()) {
      if (tally.ms < fromMs) continue;
      const { length } = block.tallies;
      const follows = length === 0 || this.#origin.firstTally + length === entry.firstTally + index;
      this.#prepare(this.output.stream(segment.stream(entry.stream)), tally.ms, 0, follows && length < MAX_TALLIES);
      if (block.tallies.length === 0) this.#origin.firstTally = entry.firstTally + index;
      block.tallies.push({ ...tally, site: this.idsOf(segment).site(tally.site) });
    }
  }

  copyStall(segment: Segment, stall: StallHead): void {
    const { sites } = segment.dictionary();
    const stack = stall.stack.map((call) => ({
      ...call,
      site: sites[call.site] ? this.idsOf(segment).site(call.site) : 0,
    }));
    this.output.addStall({ ...stall, stream: this.output.stream(segment.stream(stall.stream)), stack });
  }

  endBlock(): void {
    const block = this.#block;
    if (block.rows.count === 0 && block.tallies.length === 0) return;
    this.output.addBlock(block, this.#origin);
    this.output.commitIfLarge();
    emptyBlock(block);
    this.#detailBytes = 0;
  }

  /** Ends the block unless something of this stream and time can join it. */
  #prepare(stream: number, baseMs: number, offsetNs: number, mayJoin: boolean): void {
    const block = this.#block;
    const isNear = Math.abs((baseMs - block.baseMs) * 1e6 + offsetNs) < MAX_SHIFT_NS;
    if (mayJoin && isNear && stream === this.#origin.stream) return;
    this.endBlock();
    block.baseMs = baseMs + Math.floor(offsetNs / 1e6);
    this.#origin = { stream, firstRow: 0, firstTally: 0 };
  }
}
