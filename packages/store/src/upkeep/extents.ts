/** An archive's rows are gone, so it says which of each stream's rows and tallies its rollups stand for. */

import type { Extent, Stream } from '../format/heads.ts';
import { leavesOf } from '../reading/catalog.ts';
import type { Segment } from '../reading/segment.ts';
import type { SegmentWriter } from '../writing/segment-writer.ts';

/** Call it once the rollups that end at `fromMs` or later have been copied, and their damage has been met. */
export function copyExtents(segments: Segment[], output: SegmentWriter, fromMs: number): void {
  const found = new Map<string, { stream: Stream; extent: Extent; isCut: boolean }>();
  for (const segment of segments) {
    const entryOf = (number: number): { extent: Extent; isCut: boolean } => {
      const stream = segment.stream(number);
      const extent = { firstRow: 0, endRow: 0, firstTally: 0, endTally: 0, rows: 0, tallies: 0 };
      const entry = found.get(stream.id) ?? { stream, extent, isCut: false };
      found.set(stream.id, entry);
      return entry;
    };
    const widen = (number: number, part: Omit<Extent, 'rows'>): void => {
      const { extent } = entryOf(number);
      for (const [first, end] of [
        ['firstRow', 'endRow'],
        ['firstTally', 'endTally'],
      ] as const) {
        if (part[end] === part[first]) continue;
        extent[first] = extent[end] === 0 ? part[first] : Math.min(extent[first], part[first]);
        extent[end] = Math.max(extent[end], part[end]);
      }
      extent.tallies += part.tallies;
    };
    const { blocks, extents, roots } = segment.catalog;
    for (const [number, extent] of extents) widen(number, extent);
    for (const { stream, firstRow, rows, firstTally, tallies } of segment.hasRows ? blocks : []) {
      widen(stream, { firstRow, endRow: firstRow + rows, firstTally, endTally: firstTally + tallies, tallies });
    }
    for (const { stream, rows, maxMs, offset } of leavesOf(roots.values())) {
      if (maxMs < fromMs || segment.damage.has(offset)) entryOf(stream).isCut = true;
      else entryOf(stream).extent.rows += rows;
    }
  }
  for (const { stream, extent, isCut } of found.values()) {
    output.addExtent(output.stream(stream), isCut ? { ...extent, tallies: 0 } : extent);
  }
}
