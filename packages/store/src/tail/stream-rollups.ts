/** Covers part of one stream with rollups: stored ones where they fit, and ones made from rows where none does. */

import { type Block, copyRow, floorMs, scratchBlock } from '../format/block.ts';
import { DAY_LEVEL, MINUTE_LEVEL } from '../format/heads.ts';
import { type Pages, pagesOf } from '../format/pages.ts';
import type { BlockEntry } from '../reading/catalog.ts';
import { coverWithRollups } from '../reading/cover.ts';
import { isSound } from '../reading/rollup-check.ts';
import type { Segment } from '../reading/segment.ts';
import { BACKLOG_ROWS, Backlog } from '../rollups/backlog.ts';
import { beginsBefore, endOf, isPast, type Position } from './position.ts';
import { liesFrom, type StreamContents, type StreamPart } from './stream-contents.ts';

/** A rollup, in the ids of its segment. */
export interface StreamRollup {
  segment: Segment;
  level: number;
  minMs: number;
  maxMs: number;
  /** In bytes. */
  length: number;
  pages(): Pages;
}

export interface StreamRange {
  /** Rows and tallies before this are left out. */
  origin: Position;
  /** Epoch milliseconds. An archived rollup that reaches past either is left out. */
  fromMs: number;
  toMs: number;
  /** Whether the calls of this span are wanted by the minute. Archives give what they have. */
  needsMinutes?(minMs: number, maxMs: number): boolean;
}

let sharedBacklog: Backlog | undefined;

/** Each call is in one of them. */
export function rollupsOf({ parts }: StreamContents, range: StreamRange): StreamRollup[] {
  const rollups: StreamRollup[] = [];
  for (const part of parts) {
    if (part.segment.hasRows) scanRows(part, range, takeRollups(part, range, rollups), rollups);
    else if (liesFrom(part, range.origin)) takeRollups(part, range, rollups);
  }
  return rollups;
}

type RemainderOf = ReturnType<typeof coverWithRollups>;

function takeRollups(part: StreamPart, range: StreamRange, rollups: StreamRollup[]): RemainderOf {
  const { segment } = part;
  const { origin, fromMs, toMs, needsMinutes } = range;
  const { blocks } = segment.catalog;
  const isEarly = (entry: BlockEntry): boolean => beginsBefore(entry, origin);
  const anyEarly = part.blocks.some(isEarly);
  return coverWithRollups(part.rollups, blocks, (node) => {
    const { level, minMs, maxMs, length } = node;
    if (maxMs < fromMs || minMs >= toMs) return true;
    const isLeaf = node.below.length === 0;
    const canSplit = !isLeaf || segment.hasRows;
    const fits =
      minMs >= fromMs &&
      maxMs < toMs &&
      !(level > MINUTE_LEVEL && canSplit && needsMinutes?.(minMs, maxMs)) &&
      !(anyEarly && (!isLeaf || blocks.slice(node.firstBlock, node.endBlock).some(isEarly)));
    if (!fits || !isSound(segment, node)) return false;
    rollups.push({ segment, level, minMs, maxMs, length, pages: () => segment.rollupPages(node, true) });
    return true;
  });
}

function scanRows(
  { segment, blocks }: StreamPart,
  { origin, fromMs, toMs, needsMinutes }: StreamRange,
  remainderOf: RemainderOf,
  rollups: StreamRollup[],
): void {
  const block = scratchBlock();
  sharedBacklog ??= new Backlog();
  const backlog = sharedBacklog;
  backlog.clear();
  const drain = (): void => {
    if (backlog.count + backlog.tallyCount === 0) return;
    backlog.drain(
      segment.dictionary().paths,
      ({ level, minMs, maxMs, pages }) => {
        const bytes = Buffer.from(pages);
        rollups.push({ segment, level, minMs, maxMs, length: bytes.length, pages: () => pagesOf(bytes) });
      },
      needsMinutes ? MINUTE_LEVEL : DAY_LEVEL,
    );
  };
  for (const entry of blocks) {
    const remainder = remainderOf(entry);
    if (!remainder || entry.maxMs < fromMs || entry.minMs >= toMs || !isPast(endOf(entry), origin)) continue;
    if (!segment.readBlock(entry, block, { ids: false, details: true })) continue;
    const isWanted = (ms: number): boolean => ms >= fromMs && ms < toMs && remainder.has(ms);
    narrow(block, origin.row - entry.firstRow, origin.tally - entry.firstTally, isWanted);
    if (backlog.count + backlog.tallyCount + block.rows.count > BACKLOG_ROWS) drain();
    backlog.add(block, segment.dictionary().paths);
  }
  drain();
}

function narrow(block: Block, firstRow: number, firstTally: number, isWanted: (ms: number) => boolean): void {
  const { baseMs, rows, details } = block;
  const { count, path, startNs } = rows;
  block.tallies = block.tallies.filter(({ ms }, index) => index >= firstTally && isWanted(ms));
  if (details.size > 0) block.details = new Map();
  rows.count = 0;
  for (let row = Math.max(0, firstRow); row < count; row++) {
    if (!isWanted(baseMs + floorMs(startNs[row]))) continue;
    const ofRow = details.size > 0 ? details.get(row) : undefined;
    if (ofRow) block.details.set(rows.count, ofRow);
    if (rows.count === row) rows.count++;
    else copyRow(rows, row, rows, path[row], startNs[row]);
  }
}
