/** What a snapshot holds of each stream, for readers that follow streams rather than ask about times. */

import type { Extent, StallHead, Stream } from '../format/heads.ts';
import type { BlockEntry, RollupNode } from '../reading/catalog.ts';
import type { Segment } from '../reading/segment.ts';
import { beginsBefore, endOf, furthest, type Position, START } from './position.ts';

/** One stream's share of one segment. */
export interface Share {
  segment: Segment;
  /** Empty in an archive, whose blocks hold only the slowest calls, without their numbers. */
  blocks: BlockEntry[];
  /** The widest that are of this stream alone. */
  rollups: RollupNode[];
  /** Of an archive. */
  extent?: Extent;
}

export interface Holding {
  stream: Stream;
  shares: Share[];
  stalls: { segment: Segment; stall: StallHead }[];
  end: Position;
  /** The milliseconds in which the first and the last thing held began. */
  minMs: number;
  maxMs: number;
}

export function emptyHolding(stream: Stream): Holding {
  return { stream, shares: [], stalls: [], end: START, minMs: Infinity, maxMs: -Infinity };
}

/** By stream id. */
export function holdingsOf(segments: Segment[]): Map<string, Holding> {
  const holdings = new Map<string, Holding>();
  for (const segment of segments) {
    const found = new Map<number, [Holding, Share]>();
    const meet = (number: number, minMs: number, maxMs: number): [Holding, Share] => {
      let pair = found.get(number);
      if (!pair) {
        const stream = segment.stream(number);
        const holding = holdings.get(stream.id) ?? emptyHolding(stream);
        const extent = segment.catalog.extents.get(number);
        pair = [holding, { segment, blocks: [], rollups: [], extent }];
        if (extent) holding.end = furthest(holding.end, { row: extent.endRow, tally: extent.endTally });
        holding.shares.push(pair[1]);
        holdings.set(stream.id, holding);
        found.set(number, pair);
      }
      pair[0].minMs = Math.min(pair[0].minMs, minMs);
      pair[0].maxMs = Math.max(pair[0].maxMs, maxMs);
      return pair;
    };
    const { blocks, roots, stalls } = segment.catalog;
    for (const entry of segment.hasRows ? blocks : []) {
      const [holding, share] = meet(entry.stream, entry.minMs, entry.maxMs);
      share.blocks.push(entry);
      holding.end = furthest(holding.end, endOf(entry));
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
  return holdings;
}

/** An archive's rollups cannot be cut, so they serve only if none of their calls lies before the position. */
export function liesFrom({ extent }: Share, position: Position): boolean {
  if (!extent) return false;
  const { firstRow, endRow, firstTally, endTally } = extent;
  return !beginsBefore({ firstRow, rows: endRow - firstRow, firstTally, tallies: endTally - firstTally }, position);
}

/** How many of the rows and tallies from `origin` to the stream's end can no longer be added up. It never falls. */
export function missingFrom({ shares, end }: Holding, origin: Position): Position {
  let row = end.row - origin.row;
  let tally = end.tally - origin.tally;
  for (const share of shares) {
    for (const entry of share.blocks) {
      row -= Math.max(0, Math.min(entry.rows, entry.firstRow + entry.rows - origin.row));
      tally -= Math.max(0, Math.min(entry.tallies, entry.firstTally + entry.tallies - origin.tally));
    }
    if (!share.extent || !liesFrom(share, origin)) continue;
    row -= share.extent.rows;
    tally -= share.extent.tallies;
  }
  return { row: Math.max(0, row), tally: Math.max(0, tally) };
}
