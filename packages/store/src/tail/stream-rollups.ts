/** Covers part of one stream with rollups: stored ones where they fit, and ones made from rows where none does. */

import { type Block, copyRow, createBlock, floorMs } from '../format/block.ts';
import { DAY_LEVEL, LEVEL_MS, MINUTE_LEVEL } from '../format/heads.ts';
import { type Pages, pagesOf } from '../format/pages.ts';
import type { BlockEntry, RollupNode } from '../reading/catalog.ts';
import type { Segment } from '../reading/segment.ts';
import { BACKLOG_ROWS, Backlog } from '../rollups/backlog.ts';
import { isSound } from '../rollups/check.ts';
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

let scratch: { block: Block; backlog: Backlog } | undefined;

export function scratchBlock(): Block {
  scratch ??= { block: createBlock(), backlog: new Backlog() };
  return scratch.block;
}

/** Each call is in one of them. */
export function rollupsOf({ parts }: StreamContents, range: StreamRange): StreamRollup[] {
  const rollups: StreamRollup[] = [];
  for (const part of parts) {
    if (part.segment.hasRows) scanRows(part, range, takeRollups(part, range, rollups), rollups);
    else if (liesFrom(part, range.origin)) takeRollups(part, range, rollups);
  }
  return rollups;
}

/** Returns, for each block, the leaves that could not be taken, whose rows must be read from it. */
function takeRollups(part: StreamPart, range: StreamRange, rollups: StreamRollup[]): Map<BlockEntry, RollupNode[]> {
  const { segment } = part;
  const { origin, fromMs, toMs, needsMinutes } = range;
  const refused = new Map<BlockEntry, RollupNode[]>();
  const isEarly = (entry: BlockEntry): boolean => beginsBefore(entry, origin);
  const anyEarly = part.blocks.some(isEarly);
  const visit = (node: RollupNode): void => {
    const { level, minMs, maxMs, length } = node;
    if (maxMs < fromMs || minMs >= toMs) return;
    const isLeaf = node.below.length === 0;
    const blocks = isLeaf ? segment.catalog.blocks.slice(node.firstBlock, node.endBlock) : [];
    const canSplit = !isLeaf || segment.hasRows;
    const fits =
      minMs >= fromMs &&
      maxMs < toMs &&
      !(level > MINUTE_LEVEL && canSplit && needsMinutes?.(minMs, maxMs)) &&
      !(anyEarly && (!isLeaf || blocks.some(isEarly)));
    const pages = (): Pages => segment.rollupPages(node, true);
    if (fits && isSound(segment, node)) return void rollups.push({ segment, level, minMs, maxMs, length, pages });
    node.below.forEach(visit);
    for (const entry of blocks) {
      if (entry.maxMs >= minMs && entry.minMs <= maxMs && !refused.get(entry)?.push(node)) refused.set(entry, [node]);
    }
  };
  part.rollups.forEach(visit);
  return refused;
}

function scanRows(
  { segment, blocks }: StreamPart,
  { origin, fromMs, toMs, needsMinutes }: StreamRange,
  refused: Map<BlockEntry, RollupNode[]>,
  rollups: StreamRollup[],
): void {
  const block = scratchBlock();
  const { backlog } = scratch as { backlog: Backlog };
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
    const leaves = entry.covered ? refused.get(entry) : [];
    if (!leaves || entry.maxMs < fromMs || entry.minMs >= toMs || !isPast(endOf(entry), origin)) continue;
    if (!segment.readBlock(entry, block, { ids: false, details: true })) continue;
    // Sibling leaves have one level, and each its own window of it.
    const widthMs = LEVEL_MS[leaves[0]?.level ?? DAY_LEVEL];
    const windows = new Set(leaves.map(({ minMs }) => Math.floor(minMs / widthMs)));
    const isWanted = (ms: number): boolean =>
      ms >= fromMs && ms < toMs && (!entry.covered || windows.has(Math.floor(ms / widthMs)));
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
