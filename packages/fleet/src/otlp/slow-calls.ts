/** The slowest of the calls that a store has gained, each with the calls inside it. */
import type { Call, RunLabels } from '@kronicler/query';
import { callOf, Functions } from '@kronicler/query';
import { floorMs, scratchBlock } from '@kronicler/store/format';
import {
  type BlockEntry,
  findCallTrees,
  findSlowestRows,
  finish,
  type Segment,
  type TreeRoot,
} from '@kronicler/store/reading';

export interface SlowTree extends TreeRoot<Call> {
  call: Call;
  /** Its row's, in its stream. */
  number: number;
  run: RunLabels;
  /** Outermost first. */
  callers: string[];
}

const MAX_TREES = 100;
const MAX_TREES_OF_A_FUNCTION = 10;
const TREE_SIZE = 200;

/** `seenRows` gives the rows of each stream that were looked at before. */
export function findSlowTrees(segments: Segment[], seenRows: Record<string, number>, leastNs: number): SlowTree[] {
  const block = scratchBlock();
  const functions = new Functions();
  const firstFresh = (segment: Segment, entry: BlockEntry): number =>
    Math.max(0, (seenRows[segment.stream(entry.stream).id] ?? 0) - entry.firstRow);
  const callAt = (segment: Segment, row: number): Call => callOf({ ...block, ...segment.dictionary() }, row);
  const live = segments.filter(({ hasRows }) => hasRows);
  const search = findSlowestRows<SlowTree>(live, {
    limit: MAX_TREES,
    perFunction: MAX_TREES_OF_A_FUNCTION,
    block,
    wants: (segment, entry) => entry.maxDurationNs >= leastNs && firstFresh(segment, entry) < entry.rows,
    functionsIn: (segment) => functions.numbersIn(segment),
    choose(chosen, segment, entry) {
      let count = 0;
      for (let row = firstFresh(segment, entry); row < entry.rows; row++) {
        if (block.rows.durationNs[row] >= leastNs) chosen[count++] = row;
      }
      return count;
    },
    take(segment, entry, row) {
      const { path, startNs, durationNs, id } = block.rows;
      const { paths, sites } = segment.dictionary();
      const callers: string[] = [];
      for (let at = paths[path[row]].parent; at !== 0; at = paths[at].parent) callers.push(sites[paths[at].site].name);
      const { id: stream, run } = segment.stream(entry.stream);
      const [minMs, maxMs] = [0, durationNs[row]].map((afterNs) => block.baseMs + floorMs(startNs[row] + afterNs));
      const root = { stream, id: id[row], minMs, maxMs, inside: [], omitted: 0 };
      return { ...root, call: callAt(segment, row), number: entry.firstRow + row, run, callers: callers.reverse() };
    },
  });
  const trees = finish(search);
  finish(findCallTrees(live, trees, TREE_SIZE, block, (segment, _entry, row) => callAt(segment, row)));
  const nameOf = (stream: string, { id, startNs }: Call): string => `${stream} ${id} ${startNs}`;
  const inner = new Set(trees.flatMap(({ stream, inside }) => inside.map((call) => nameOf(stream, call))));
  return trees.filter(({ stream, call }) => !inner.has(nameOf(stream, call)));
}
