/** Rows as the columns of the calls table. The work on each row uses 32-bit halves: a bigint costs ten times as much. */
import { normaliseMessage } from '@kronicler/query/statistics';
import {
  BLOCK_ROWS,
  type Block,
  bucketOf,
  createSink,
  floorMs,
  putText,
  reserve,
  type Sink,
  written,
} from '@kronicler/store/format';
import { ROW_ERROR } from '@kronicler/store/rows';
import { bytesOf, encodeBlock, putWide } from '../clickhouse/native.ts';
import type { Progress } from '../clickhouse/progress.ts';
import { TABLES } from '../clickhouse/tables.ts';
import type { Names } from './names.ts';

const FULL_ROWS = 4 * BLOCK_ROWS;
/** A block that is added to a batch that is not full always fits. */
const CAPACITY = FULL_ROWS + BLOCK_ROWS;
const FULL_TEXT_BYTES = 8 * 2 ** 20;
/** For each path: its key and its function's, in halves, and its line. */
const PATH_WORDS = 5;

const halvesOf = (value: bigint): [low: number, high: number] => [Number(value & 0xffffffffn), Number(value >> 32n)];
const wide = (): Uint32Array => new Uint32Array(CAPACITY * 2);
const narrow = (): Uint32Array => new Uint32Array(CAPACITY);

function putEmptyTexts(sink: Sink, count: number): void {
  reserve(sink, count);
  sink.bytes.fill(0, sink.length, sink.length + count);
  sink.length += count;
}

const pathTables = new WeakMap<Names, Uint32Array>();

function pathTableFor(names: Names, { count, path }: Block['rows'], from: number): Uint32Array {
  const { paths, sites } = names.dictionary;
  const table = pathTables.get(names) ?? new Uint32Array(paths.length * PATH_WORDS);
  pathTables.set(names, table);
  for (let row = from; row < count; row++) {
    const at = path[row] * PATH_WORDS;
    if ((table[at] | table[at + 1]) !== 0) continue;
    const { site } = paths[path[row]];
    table.set([...halvesOf(names.path(path[row])), ...halvesOf(names.site(site)), sites[site].line], at);
  }
  return table;
}

export class CallBatch {
  count = 0;
  readonly #numbers = {
    shard: new Uint16Array(CAPACITY),
    stream: wide(),
    minute: new Int32Array(CAPACITY),
    number: wide(),
    fn: wide(),
    path: wide(),
    line: narrow(),
    start_ns: wide(),
    duration_ns: wide(),
    self_ns: wide(),
    busy_ns: wide(),
    bucket: new Uint16Array(CAPACITY),
    flags: new Uint8Array(CAPACITY),
    weight: narrow(),
    id: narrow(),
    parent_id: narrow(),
  };
  readonly #texts: Record<string, Sink> = { details: createSink(), error_group: createSink() };

  get isFull(): boolean {
    return this.count >= FULL_ROWS || this.#texts.details.length >= FULL_TEXT_BYTES;
  }

  /** Adds a block's rows from `from` on. `firstRow` is the number of its row 0. */
  add(block: Block, from: number, firstRow: number, { key, shard }: Progress, names: Names): void {
    const { baseMs, rows } = block;
    const { count, startNs, durationNs, selfNs, busyNs } = rows;
    if (from >= count) return;
    const table = pathTableFor(names, rows, from);
    const out = this.#numbers;
    const { stream, minute, number, fn, path, line, start_ns, duration_ns, self_ns, busy_ns, bucket } = out;
    const [streamLow, streamHigh] = halvesOf(key);
    const [baseLow, baseHigh] = halvesOf(BigInt(baseMs) * 1_000_000n);
    const first = this.count;
    for (let row = from, at = first; row < count; row++, at++) {
      const entry = rows.path[row] * PATH_WORDS;
      stream[at * 2] = streamLow;
      stream[at * 2 + 1] = streamHigh;
      path[at * 2] = table[entry];
      path[at * 2 + 1] = table[entry + 1];
      fn[at * 2] = table[entry + 2];
      fn[at * 2 + 1] = table[entry + 3];
      line[at] = table[entry + 4];
      minute[at] = Math.floor((baseMs + floorMs(startNs[row])) / 60_000);
      putWide(number, at, firstRow + row);
      putWide(start_ns, at, baseLow + startNs[row]);
      start_ns[at * 2 + 1] += baseHigh;
      putWide(duration_ns, at, durationNs[row]);
      putWide(self_ns, at, selfNs[row]);
      putWide(busy_ns, at, busyNs[row]);
      bucket[at] = bucketOf(durationNs[row]);
    }
    this.count += count - from;
    out.shard.fill(shard, first, this.count);
    out.flags.set(rows.flags.subarray(from, count), first);
    out.weight.set(rows.weight.subarray(from, count), first);
    out.id.set(rows.id.subarray(from, count), first);
    out.parent_id.set(rows.parentId.subarray(from, count), first);
    this.#addDetails(block, from);
  }

  /** Views of the batch, which is then empty. They are valid until the next `add`. */
  take(): Buffer[] {
    const { count } = this;
    const numbers: Record<string, ArrayBufferView> = this.#numbers;
    const blocks = encodeBlock(TABLES.calls.columns, count, (name) => [
      numbers[name]
        ? bytesOf(numbers[name], (numbers[name].byteLength / CAPACITY) * count)
        : written(this.#texts[name]),
    ]);
    this.count = this.#texts.details.length = this.#texts.error_group.length = 0;
    return blocks;
  }

  #addDetails({ rows, details }: Block, from: number): void {
    const { details: texts, error_group: groups } = this.#texts;
    let next = from;
    for (const [row, ofRow] of [...details].sort((a, b) => a[0] - b[0])) {
      if (row < from) continue;
      for (const sink of [texts, groups]) putEmptyTexts(sink, row - next);
      const error = rows.flags[row] & ROW_ERROR ? ofRow.error : undefined;
      putText(texts, JSON.stringify(ofRow));
      putText(groups, error ? JSON.stringify([error.type, normaliseMessage(error.message)]) : '');
      next = row + 1;
    }
    for (const sink of [texts, groups]) putEmptyTexts(sink, rows.count - next);
  }
}
