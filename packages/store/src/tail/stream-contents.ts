/** What a snapshot holds of each stream, for readers that follow streams rather than ask about times. */

import type { Extent, StallHead, Stream } from '../format/heads.ts';
import type { BlockEntry, RollupNode } from '../reading/catalog.ts';
import type { Segment } from '../reading/segment.ts';
import { beginsBefore, endOf, furthest, type Position, START } from './position.ts';

/** One stream's part of one segment. */
export interface StreamPart {
  segment: Segment;
  /** Empty in an archive, whose blocks hold only the slowest calls, without their numbers. */
  blocks: BlockEntry[];
  /** The widest that are of this stream alone. */
  rollups: RollupNode[];
  /** Of an archive. */
  extent?: Extent;
}

export interface StreamContents {
  stream: Stream;
  parts: StreamPart[];
  stalls: { segment: Segment; stall: StallHead }[];
  end: Position;
  /** The milliseconds in which the first and the last thing held began. */
  minMs: number;
  maxMs: number;
}

export function emptyContents(stream: Stream): StreamContents {
  return { stream, parts: [], stalls: [], end: START, minMs: Infinity, maxMs: -Infinity };
}

/** By stream id. */
export function contentsByStream(segments: Segment[]): Map<string, StreamContents> {
  const streams = new Map<string, StreamContents>();
  for (const segment of segments) {
    const found = new Map<number, [StreamContents, StreamPart]>();
    const meet = (number: number, minMs: number, maxMs: number): [StreamContents, StreamPart] => {
      let pair = found.get(number);
      if (!pair) {
        const stream = segment.stream(number);
        const contents = streams.get(stream.id) ?? emptyContents(stream);
        const extent = segment.catalog.extents.get(number);
        pair = [contents, { segment, blocks: [], rollups: [], extent }];
        if (extent) contents.end = furthest(contents.end, { row: extent.endRow, tally: extent.endTally });
        contents.parts.push(pair[1]);
        streams.set(stream.id, contents);
        found.set(number, pair);
      }
      pair[0].minMs = Math.min(pair[0].minMs, minMs);
      pair[0].maxMs = Math.max(pair[0].maxMs, maxMs);
      return pair;
    };
    const { blocks, roots, stalls } = segment.catalog;
    for (const entry of segment.hasRows ? blocks : []) {
      const [contents, part] = meet(entry.stream, entry.minMs, entry.maxMs);
      part.blocks.push(entry);
      contents.end = furthest(contents.end, endOf(entry));
    }
    const visit = (node: RollupNode): void => {
      if (node.stream === 0 && node.below.length > 0) node.below.forEach(visit);
      else meet(node.stream, node.minMs, node.maxMs)[1].rollups.push(node);
    };
    roots.forEach(visit);
    for (const stall of stalls.values()) {
      const ms = Number(stall.startNs / 1_000_000n);
      meet(stall.stream, ms, ms)[0].stalls.push({ segment, stall });
    }
  }
  return streams;
}

/** An archive's rollups cannot be cut, so they serve only if none of their calls lies before the position. */
export function liesFrom({ extent }: StreamPart, position: Position): boolean {
  if (!extent) return false;
  const { firstRow, endRow, firstTally, endTally } = extent;
  return !beginsBefore({ firstRow, rows: endRow - firstRow, firstTally, tallies: endTally - firstTally }, position);
}

/** How many of the rows and tallies from `origin` to the stream's end can no longer be added up. It never falls. */
export function missingFrom({ parts, end }: StreamContents, origin: Position): Position {
  let row = end.row - origin.row;
  let tally = end.tally - origin.tally;
  for (const part of parts) {
    for (const entry of part.blocks) {
      row -= Math.max(0, Math.min(entry.rows, entry.firstRow + entry.rows - origin.row));
      tally -= Math.max(0, Math.min(entry.tallies, entry.firstTally + entry.tallies - origin.tally));
    }
    if (!part.extent || !liesFrom(part, origin)) continue;
    row -= part.extent.rows;
    tally -= part.extent.tallies;
  }
  return { row: Math.max(0, row), tally: Math.max(0, tally) };
}
