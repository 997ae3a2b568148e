/** What a segment holds and where, from the heads of its records. It grows as a log does. */
import { Damage } from '../format/bytes.ts';
import {
  type BlockHead,
  type Extent,
  type RollupHead,
  type StallHead,
  type Stream,
  takeBlockHead,
  takeExtentHead,
  takeRollupHead,
  takeSegmentHead,
  takeStallHead,
  takeStreamHead,
} from '../format/heads.ts';
import {
  BLOCK_RECORD,
  DICTIONARY_RECORD,
  EXTENT_RECORD,
  FORMAT_VERSION,
  PREAMBLE_BYTES,
  type RecordPlace,
  ROLLUP_RECORD,
  SEGMENT_RECORD,
  STALL_RECORD,
  STREAM_RECORD,
  versionOf,
} from '../format/record.ts';
import { StoreError } from '../store-error.ts';
import type { ReadBytes } from './record-reader.ts';
import { indexedRecords, type SegmentRecord, walkRecords } from './record-walk.ts';

export interface BlockEntry extends BlockHead, RecordPlace {
  /** Rows of the segment before this block. */
  rowsBefore: number;
  /** Rollups hold all of it. */
  covered: boolean;
}

export interface RollupNode extends RollupHead, RecordPlace {
  below: RollupNode[];
  /** Of a leaf: its blocks are `blocks[firstBlock]` up to `blocks[endBlock]`. */
  firstBlock: number;
  endBlock: number;
}

function refuseNewer(version: number | undefined, path: string): void {
  if (version === undefined || version <= FORMAT_VERSION) return;
  throw new StoreError(
    `${path} has format version ${version}, and this release of Kronicler reads up to version ` +
      `${FORMAT_VERSION}. Upgrade kronicler to read it.`,
  );
}

export class Catalog {
  replaces: string[] = [];
  lostFrames = 0;
  expiredStalls = 0;
  /** By number. */
  readonly streams: Map<number, Stream> = new Map();
  readonly dictionaryRecords: RecordPlace[] = [];
  readonly blocks: BlockEntry[] = [];
  /** The rollups that no other holds, by offset. Between them they count each covered row once. */
  readonly roots: Map<number, RollupNode> = new Map();
  /** Of an archive, by stream. */
  readonly extents: Map<number, Extent> = new Map();
  /** The longest report of each stall. */
  readonly stalls: Map<string, StallHead> = new Map();
  /** By offset. */
  readonly damage: Map<number, string> = new Map();
  rows = 0;
  #walked = 0;
  #siblings: RollupNode[] = [];

  /** Takes in what the file has gained. Throws a `StoreError` if a later release wrote it. */
  update(read: ReadBytes, size: number, sealed: boolean, path: string): void {
    if (this.#walked === 0) {
      if (size < PREAMBLE_BYTES && !sealed) return;
      const version = versionOf(read(0, PREAMBLE_BYTES));
      refuseNewer(version, path);
      if (version === undefined) this.damage.set(0, 'the file does not begin as a segment does');
      this.#walked = PREAMBLE_BYTES;
      const records = sealed ? indexedRecords(read, size) : undefined;
      if (records) {
        for (const record of records) this.#add(record);
        this.#walked = size;
      } else if (sealed) this.damage.set(size, 'the file is cut short, or its index is damaged');
    }
    this.damage.delete(this.#walked < size ? this.#walked : -1);
    const damaged = (offset: number): void => void this.damage.set(offset, 'a frame is damaged');
    this.#walked = walkRecords(read, this.#walked, size, (record) => this.#add(record), damaged);
  }

  /** The index of the first block at or after an offset. */
  blockFrom(offset: number): number {
    let low = 0;
    for (let high = this.blocks.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.blocks[middle].offset < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #add({ kind, offset, length, head }: SegmentRecord): void {
    try {
      if (kind === BLOCK_RECORD) this.#addBlock(takeBlockHead(head), offset, length);
      else if (kind === ROLLUP_RECORD) this.#addRollup(takeRollupHead(head), offset, length);
      else if (kind === DICTIONARY_RECORD) this.dictionaryRecords.push({ offset, length });
      else if (kind === SEGMENT_RECORD) Object.assign(this, takeSegmentHead(head));
      else if (kind === EXTENT_RECORD) this.extents.set(...takeExtentHead(head));
      else if (kind === STALL_RECORD) this.#addStall(takeStallHead(head));
      else if (kind === STREAM_RECORD) {
        const { number, stream } = takeStreamHead(head);
        this.streams.set(number, stream);
      }
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.damage.set(offset, error.message);
    }
  }

  /** Calls whose run is lost are still calls. They get one that says so. */
  #ensureStream(number: number, ms: number): void {
    if (this.streams.has(number)) return;
    const run = { id: 'unknown', service: '', release: '', host: '', pid: 0, threadId: 0 };
    this.streams.set(number, { id: `unknown-${ms}-${number}`, run: { ...run, startedNs: BigInt(ms) * 1_000_000n } });
  }

  #addBlock(head: BlockHead, offset: number, length: number): void {
    const { stream, firstRow, rows, firstTally, tallies, minMs, maxMs, maxDurationNs, contents } = head;
    this.#ensureStream(stream, minMs);
    // Spelt out, since a spread object takes several times the memory and the time.
    this.blocks.push({
      stream,
      firstRow,
      rows,
      firstTally,
      tallies,
      minMs,
      maxMs,
      maxDurationNs,
      contents,
      offset,
      length,
      rowsBefore: this.rows,
      covered: false,
    });
    this.rows += rows;
  }

  #addStall(stall: StallHead): void {
    this.#ensureStream(stall.stream, Number(stall.startNs / 1_000_000n));
    const key = `${stall.stream} ${stall.number}`;
    if (stall.heldNs >= (this.stalls.get(key)?.heldNs ?? 0)) this.stalls.set(key, stall);
  }

  /** A parent counts only if all its children do, and a leaf only if all its siblings are there. */
  #addRollup(head: RollupHead, offset: number, length: number): void {
    const { level, stream, minMs, maxMs, rows, children, coverStart, coverEnd, siblings } = head;
    const node: RollupNode = {
      level,
      stream,
      minMs,
      maxMs,
      rows,
      children,
      coverStart,
      coverEnd,
      siblings,
      offset,
      length,
      below: [],
      firstBlock: 0,
      endBlock: 0,
    };
    if (children.length > 0) {
      for (const child of new Set(children)) {
        const found = this.roots.get(child);
        if (!found) return;
        node.below.push(found);
      }
      for (const child of children) this.roots.delete(child);
      this.roots.set(offset, node);
      return;
    }
    this.#ensureStream(stream, minMs);
    if (coverStart === 0) return void this.roots.set(offset, node);
    if (this.#siblings[0]?.coverStart !== coverStart) this.#siblings = [];
    if (this.#siblings.push(node) !== siblings) return;
    const firstBlock = this.blockFrom(coverStart);
    const endBlock = this.blockFrom(coverEnd + 1);
    for (let block = firstBlock; block < endBlock; block++) this.blocks[block].covered = true;
    for (const leaf of this.#siblings) {
      leaf.firstBlock = firstBlock;
      leaf.endBlock = endBlock;
      this.roots.set(leaf.offset, leaf);
    }
  }
}

export function leavesOf(nodes: Iterable<RollupNode>): RollupNode[] {
  const leaves: RollupNode[] = [];
  const visit = (node: RollupNode): void => {
    if (node.below.length === 0) leaves.push(node);
    for (const child of node.below) visit(child);
  };
  for (const node of nodes) visit(node);
  return leaves;
}
