/** Writes one segment. Live writers, imports and compaction all come through here. */
import { closeSync, fsyncSync, ftruncateSync, openSync, rmSync, writeSync } from 'node:fs';
import { type Block, floorMs } from '../format/block.ts';
import { encodeBlock } from '../format/block-encoder.ts';
import { createSink, putBytes, putVarint, type Sink, written } from '../format/bytes.ts';
import { leastOf, mostOf } from '../format/columns.ts';
import {
  type Extent,
  putBlockHead,
  putDictionaryHead,
  putExtentHead,
  putRollupHead,
  putSegmentHead,
  putStallHead,
  putStreamHead,
  type RollupHead,
  type SegmentHead,
  type StallHead,
  type Stream,
} from '../format/heads.ts';
import {
  BLOCK_RECORD,
  DICTIONARY_RECORD,
  END_RECORD,
  EXTENT_RECORD,
  INDEX_RECORD,
  putPreamble,
  putRecord,
  type RecordPlace,
  ROLLUP_RECORD,
  SEGMENT_RECORD,
  STALL_RECORD,
  STREAM_RECORD,
} from '../format/record.ts';
import { readAt, readPages } from '../reading/record-reader.ts';
import { BACKLOG_ROWS, type Backlog } from '../rollups/backlog.ts';
import { inSameIds, planParents, type RollupEntry, sumInSteps } from '../rollups/parents.ts';
import type { Path, Site } from '../rows.ts';

/** Tallies are objects, so far fewer of them are held than rows. */
const BACKLOG_TALLIES = 65_536;

/** Where a block lies in its stream. */
export interface BlockOrigin {
  stream: number;
  firstRow: number;
  firstTally: number;
}

export class SegmentWriter {
  readonly path: string;
  blocks = 0;
  rows = 0;
  readonly #fd: number;
  #open = true;
  #committed = 0;
  readonly #pending = createSink();
  readonly #head = createSink();
  /** The kind, place and head of every record so far. */
  readonly #index = createSink();
  readonly #streams = new Map<string, number>();
  readonly #labels: string[] = [''];
  readonly #sites: Site[] = [];
  readonly #paths: Path[] = [{ parent: 0, site: 0, flags: 0 }];
  #storedSites = 0;
  #storedPaths = 1;
  readonly #rollups: RollupEntry[] = [];
  readonly #backlog: Backlog | undefined;
  #cover = { stream: 0, start: 0, end: 0 };

  /** Without a backlog, no rollups are made from the blocks. */
  constructor(path: string, backlog: Backlog | undefined) {
    this.path = path;
    this.#backlog = backlog;
    backlog?.clear();
    this.#fd = openSync(path, 'wx+');
    putPreamble(this.#pending);
  }

  get size(): number {
    return this.#committed + this.#pending.length;
  }

  /** Written twice over, like every head, once the segment is sealed. */
  describe(head: SegmentHead): void {
    this.#record(SEGMENT_RECORD, (sink) => putSegmentHead(sink, head));
  }

  stream(stream: Stream): number {
    const known = this.#streams.get(stream.id);
    if (known !== undefined) return known;
    const number = this.#labels.push(JSON.stringify([stream.run.service, stream.run.release])) - 1;
    this.#streams.set(stream.id, number);
    this.#record(STREAM_RECORD, (sink) => putStreamHead(sink, number, stream));
    return number;
  }

  addSite(site: Site): number {
    return this.#sites.push(site);
  }

  addPath(path: Path): number {
    return this.#paths.push(path) - 1;
  }

  /** The block uses this segment's ids, and its starts lie within `MAX_BLOCK_SPAN_NS`. */
  addBlock(block: Block, { stream, firstRow, firstTally }: BlockOrigin): void {
    const { count, startNs } = block.rows;
    const backlog = this.#backlog;
    if (backlog && (stream !== this.#cover.stream || backlog.count + count > BACKLOG_ROWS)) this.#summarise();
    let minMs = block.baseMs + floorMs(leastOf(startNs, 0, count));
    let maxMs = block.baseMs + floorMs(mostOf(startNs, 0, count));
    for (const { ms } of block.tallies) {
      minMs = Math.min(minMs, ms);
      maxMs = Math.max(maxMs, ms);
    }
    this.#storeDictionary();
    const { pages, maxDurationNs, contents } = encodeBlock(block, minMs, this.#paths.length);
    const tallies = block.tallies.length;
    const head = { stream, firstRow, rows: count, firstTally, tallies, minMs, maxMs, maxDurationNs, contents };
    const { offset } = this.#record(BLOCK_RECORD, (sink) => putBlockHead(sink, head), pages);
    this.blocks++;
    this.rows += count;
    if (!backlog) return;
    this.#cover = { stream, start: this.#cover.start || offset, end: offset };
    backlog.add(block, this.#paths);
    if (backlog.tallyCount > BACKLOG_TALLIES) this.#summarise();
  }

  addRollup(head: RollupHead, pages: Buffer): RollupEntry {
    this.#storeDictionary();
    const place = this.#record(ROLLUP_RECORD, (sink) => putRollupHead(sink, head), pages);
    const entry = { ...head, ...place, labels: this.#labels[head.stream] };
    if (head.children.length === 0) this.#rollups.push(entry);
    return entry;
  }

  addExtent(stream: number, extent: Extent): void {
    this.#record(EXTENT_RECORD, (sink) => putExtentHead(sink, stream, extent));
  }

  addStall(head: StallHead): void {
    this.#storeDictionary();
    this.#record(STALL_RECORD, (sink) => putStallHead(sink, head));
  }

  /** Hands what was added to the operating system. After a failure, the only thing to do is `abandon`. */
  commit(): void {
    const { bytes, length } = this.#pending;
    for (let done = 0; done < length; ) done += writeSync(this.#fd, bytes, done, length - done, this.#committed + done);
    this.#committed += length;
    this.#pending.length = 0;
  }

  /** For a segment that nobody reads until it is sealed. */
  commitIfLarge(): void {
    if (this.#pending.length > 262_144) this.commit();
  }

  /** Adds the last rollups, their parents and the index, and closes the file. It yields between pieces of work. */
  *seal(sync: boolean): Generator<void> {
    this.#summarise();
    const plan = planParents(this.#rollups);
    for (let step = plan.next(); !step.done; ) {
      const { head, children } = step.value;
      this.commit();
      const pages = yield* sumInSteps(children, (child, room) => {
        const read = (offset: number, length: number): Buffer => readAt(this.#fd, offset, length, room(length));
        return inSameIds(readPages(read, ROLLUP_RECORD, child, true));
      });
      step = plan.next(this.addRollup(head, pages));
      yield;
    }
    const end = Buffer.alloc(6);
    end.writeUIntLE(this.size, 0, 6);
    putRecord(this.#pending, this.size, INDEX_RECORD, written(this.#index));
    putRecord(this.#pending, this.size, END_RECORD, end);
    this.commit();
    if (sync) fsyncSync(this.#fd);
    this.#open = false;
    closeSync(this.#fd);
  }

  /** Closes the file as it was after the last commit, or removes it if there was none. It never throws. */
  abandon(): void {
    if (!this.#open) return;
    this.#open = false;
    const steps = [() => ftruncateSync(this.#fd, this.#committed), () => closeSync(this.#fd)];
    if (this.#committed === 0) steps.push(() => rmSync(this.path, { force: true }));
    for (const step of steps) {
      try {
        step();
      } catch {
        // Readers take a torn last record for one that is still being written.
      }
    }
  }

  #summarise(): void {
    const { stream, start, end } = this.#cover;
    if (start === 0) return;
    this.#cover = { stream: 0, start: 0, end: 0 };
    this.#backlog?.drain(this.#paths, ({ pages, ...leaf }) => {
      this.addRollup({ ...leaf, stream, children: [], coverStart: start, coverEnd: end }, pages);
    });
  }

  #storeDictionary(): void {
    if (this.#storedSites === this.#sites.length && this.#storedPaths === this.#paths.length) return;
    const head = {
      firstSite: this.#storedSites + 1,
      sites: this.#sites.slice(this.#storedSites),
      firstPath: this.#storedPaths,
      paths: this.#paths.slice(this.#storedPaths),
    };
    this.#storedSites = this.#sites.length;
    this.#storedPaths = this.#paths.length;
    this.#record(DICTIONARY_RECORD, (sink) => putDictionaryHead(sink, head));
  }

  #record(kind: number, putHead: (sink: Sink) => void, pages?: Buffer): RecordPlace {
    this.#head.length = 0;
    putHead(this.#head);
    const head = written(this.#head);
    const place = putRecord(this.#pending, this.size, kind, head, pages);
    for (const field of [kind, place.offset, place.length, head.length]) putVarint(this.#index, field);
    putBytes(this.#index, head);
    return place;
  }
}
