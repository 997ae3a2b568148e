/** Rows in the store's order. A row's index counts the rows before it, which the heads of blocks tell. */
import { copyRow, createBlock } from '@kronicler/store/format';
import { type BlockEntry, EVERYTHING, type Segment } from '@kronicler/store/reading';
import type { RowChunk, RowRange } from '../source.ts';
import { holdsSelectedPath } from './cover.ts';
import type { Scope } from './scope.ts';

function* blocksFrom(scope: Scope, fromIndex: number): Generator<[Segment, BlockEntry, firstIndex: number]> {
  let before = 0;
  for (const segment of scope.segments) {
    if (!segment.hasRows) continue;
    const { blocks } = segment.catalog;
    let low = 0;
    for (let high = segment.blockCount; low < high; ) {
      const middle = (low + high) >> 1;
      if (before + blocks[middle].rowsBefore + blocks[middle].rows <= fromIndex) low = middle + 1;
      else high = middle;
    }
    for (let at = low; at < segment.blockCount; at++) {
      const entry = blocks[at];
      if (entry.rows > 0 && scope.mayUse(segment, entry)) yield [segment, entry, before + entry.rowsBefore];
    }
    before += segment.rows;
  }
}

export function countAtMost(scope: Scope, { fromIndex = 0, limit = Number.POSITIVE_INFINITY }: RowRange): number {
  let count = 0;
  for (const [, entry, first] of blocksFrom(scope, fromIndex)) {
    count += entry.rows - Math.max(0, fromIndex - first);
    if (count >= limit) return limit;
  }
  return count;
}

/** `wants` passes over blocks by their heads. */
export function* chunksOf(
  scope: Scope,
  { fromIndex = 0, limit = Number.POSITIVE_INFINITY }: RowRange,
  wants: (entry: BlockEntry) => boolean = () => true,
): Generator<RowChunk, void> {
  // Its own arrays, since the caller may ask other questions between chunks.
  let block = createBlock(0);
  let chosen = new Uint32Array(0);
  let index = new Float64Array(0);
  let left = limit;
  for (const [segment, entry, first] of blocksFrom(scope, fromIndex)) {
    if (left <= 0) return;
    const selected = scope.selectsFunctions ? scope.selection(segment).paths : undefined;
    if (!wants(entry) || (selected && !holdsSelectedPath(segment, entry, selected))) continue;
    if (entry.rows > chosen.length) {
      const capacity = 2 ** Math.ceil(Math.log2(entry.rows));
      [block, chosen, index] = [createBlock(capacity), new Uint32Array(capacity), new Float64Array(capacity)];
    }
    if (!segment.readBlock(entry, block, EVERYTHING)) continue;
    const { rows } = block;
    const passed = scope.chooseRows(block, selected, chosen);
    const isWhole = passed === entry.rows && first >= fromIndex && passed <= left;
    const details = isWhole ? block.details : new Map();
    if (isWhole) for (let row = 0; row < passed; row++) index[row] = first + row;
    else {
      rows.count = 0;
      for (let i = 0; i < passed && rows.count < left; i++) {
        const row = chosen[i];
        if (first + row < fromIndex) continue;
        if (block.details.has(row)) details.set(rows.count, block.details.get(row));
        index[rows.count] = first + row;
        copyRow(rows, row, rows, rows.path[row], rows.startNs[row]);
      }
    }
    if (rows.count === 0) continue;
    left -= rows.count;
    const { sites, paths } = segment.dictionary();
    yield { run: segment.stream(entry.stream).run, baseMs: block.baseMs, rows, index, details, sites, paths };
  }
}
