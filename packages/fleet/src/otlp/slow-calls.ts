/** The slowest of the calls that a store has gained, each with the calls inside it. */
import { type Call, findSlowTrees, type SlowTree } from '@kronicler/query';
import { scratchBlock } from '@kronicler/store/format';
import type { BlockEntry, Segment } from '@kronicler/store/reading';

const MAX_TREES = 100;
const MAX_TREES_OF_A_FUNCTION = 10;
const TREE_SIZE = 200;

/** `seenRows` gives the rows of each stream that were looked at before. */
export function findFreshTrees(segments: Segment[], seenRows: Record<string, number>, leastNs: number): SlowTree[] {
  const block = scratchBlock();
  const firstFresh = (segment: Segment, entry: BlockEntry): number =>
    Math.max(0, (seenRows[segment.stream(entry.stream).id] ?? 0) - entry.firstRow);
  const live = segments.filter(({ hasRows }) => hasRows);
  const trees = findSlowTrees(live, {
    limit: MAX_TREES,
    perFunction: MAX_TREES_OF_A_FUNCTION,
    treeSize: TREE_SIZE,
    wants: (segment, entry) => entry.maxDurationNs >= leastNs && firstFresh(segment, entry) < entry.rows,
    choose(chosen, segment, entry) {
      let count = 0;
      for (let row = firstFresh(segment, entry); row < entry.rows; row++) {
        if (block.rows.durationNs[row] >= leastNs) chosen[count++] = row;
      }
      return count;
    },
  });
  const nameOf = (stream: string, { id, startNs }: Call): string => `${stream} ${id} ${startNs}`;
  const inner = new Set(trees.flatMap(({ stream, inside }) => inside.map((call) => nameOf(stream, call))));
  return trees.filter(({ stream, call }) => !inner.has(nameOf(stream, call)));
}
