import { floorMs, scratchBlock } from '@kronicler/store/format';
import {
  findCallTrees,
  findSlowestRows,
  finish,
  type Segment,
  type SlowestSearch,
  type TreeRoot,
} from '@kronicler/store/reading';
import type { Call, RunLabels, SlowestOptions } from '../answers.ts';
import type { FunctionId } from '../filter.ts';
import { callOf } from '../row.ts';
import type { SlowRows } from '../source.ts';
import { Functions } from './functions.ts';
import type { Scope } from './scope.ts';

export interface SlowTree extends TreeRoot<Call> {
  call: Call;
  /** Its row's, in its stream. */
  number: number;
  run: RunLabels;
  /** Outermost first. */
  callers: FunctionId[];
}

/** `choose` finds its rows in the store's scratch block. */
type TreeSearch = Required<SlowestOptions> & Pick<SlowestSearch<SlowTree>, 'wants' | 'choose'>;

/** The slowest calls, each with the calls inside it. With a `scope`, they are of the functions that it selects. */
export function findSlowTrees(segments: Segment[], { treeSize, ...search }: TreeSearch, scope?: Scope): SlowTree[] {
  const block = scratchBlock();
  const functions = new Functions(scope);
  const callAt = (segment: Segment, row: number): Call => callOf({ ...block, ...segment.dictionary() }, row);
  const steps = findSlowestRows<SlowTree>(segments, {
    ...search,
    block,
    functionsIn: (segment) => functions.numbersIn(segment),
    take(segment, entry, row) {
      const { path, startNs, durationNs, id } = block.rows;
      const { paths, sites } = segment.dictionary();
      const callers: FunctionId[] = [];
      for (let above = paths[path[row]].parent; above !== 0; above = paths[above].parent) {
        const { file, name } = sites[paths[above].site];
        callers.push({ file, name });
      }
      callers.reverse();
      const { id: stream, run } = segment.stream(entry.stream);
      const minMs = block.baseMs + floorMs(startNs[row]);
      const maxMs = block.baseMs + floorMs(startNs[row] + durationNs[row]);
      const [call, number] = [callAt(segment, row), entry.firstRow + row];
      return { stream, id: id[row], minMs, maxMs, inside: [], omitted: 0, call, number, run, callers };
    },
  });
  const trees = finish(steps);
  if (treeSize > 0) finish(findCallTrees(segments, trees, treeSize, block, (segment, _, row) => callAt(segment, row)));
  return trees;
}

export function findSlowRows(scope: Scope, options: Required<SlowestOptions>): SlowRows {
  const search: TreeSearch = {
    ...options,
    wants: (segment, entry) => scope.mayUse(segment, entry),
    choose: (chosen) => scope.chooseRows(scratchBlock(), undefined, chosen),
  };
  return { calls: findSlowTrees(scope.segments, search, scope), notices: scope.notices() };
}
