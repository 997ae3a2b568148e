/** Covers a segment with the widest rollups that will do, and says which rows that leaves. Nothing is met twice. */
import { LEVEL_MS } from '../format/heads.ts';
import type { BlockEntry, RollupNode } from './catalog.ts';

/** The windows of time whose rows and tallies must be read from a block. */
export interface Remainder {
  widthMs: number;
  has(ms: number): boolean;
}

export const WHOLE_BLOCK: Remainder = { widthMs: Infinity, has: () => true };

/**
 * Offers rollups to `settle` from the widest down. It returns true for one that it has used or does not want, and
 * otherwise is offered the children. Returns what is left of each of `blocks`, which are all those of the segment.
 */
export function coverWithRollups(
  roots: Iterable<RollupNode>,
  blocks: readonly BlockEntry[],
  settle: (node: RollupNode) => boolean,
): (entry: BlockEntry) => Remainder | undefined {
  const unsettled = new Map<BlockEntry, RollupNode[]>();
  const visit = (node: RollupNode): void => {
    if (settle(node)) return;
    for (const child of node.below) visit(child);
    for (const entry of blocks.slice(node.firstBlock, node.endBlock)) {
      if (entry.maxMs < node.minMs || entry.minMs > node.maxMs) continue;
      if (!unsettled.get(entry)?.push(node)) unsettled.set(entry, [node]);
    }
  };
  for (const root of roots) visit(root);
  return (entry) => {
    if (!entry.covered) return WHOLE_BLOCK;
    const leaves = unsettled.get(entry);
    if (!leaves) return undefined;
    if (leaves.some(({ minMs, maxMs }) => minMs <= entry.minMs && entry.maxMs <= maxMs)) return WHOLE_BLOCK;
    // Sibling leaves have one level, and each its own window of it.
    const widthMs = LEVEL_MS[leaves[0].level];
    const windows = new Set(leaves.map(({ minMs }) => Math.floor(minMs / widthMs)));
    return { widthMs, has: (ms) => windows.has(Math.floor(ms / widthMs)) };
  };
}
