import { floorMs } from '@kronicler/store/format';
import type { Segment } from '@kronicler/store/reading';
import { findCallTrees, findSlowestRows, finish, type TreeRoot } from '@kronicler/store/reading';
import type { Call, SlowestOptions } from '../answers.ts';
import type { FunctionId } from '../filter.ts';
import { callOf } from '../row.ts';
import type { SlowRows } from '../source.ts';
import { Functions } from './functions.ts';
import { type Scope, scratchBlock } from './scope.ts';

export function findSlowRows(scope: Scope, { limit, perFunction, treeSize }: Required<SlowestOptions>): SlowRows {
  const block = scratchBlock();
  const functions = new Functions(scope);
  const callAt = (segment: Segment, row: number): Call => callOf({ ...block, ...segment.dictionary() }, row);
  const search = findSlowestRows(scope.segments, {
    limit,
    perFunction,
    block,
    wants: (segment, entry) => scope.mayUse(segment, entry),
    functionsIn: (segment) => functions.numbersIn(segment),
    choose: (chosen) => scope.chooseRows(block, undefined, chosen),
    take(segment, entry, row) {
      const { path, startNs, durationNs, id } = block.rows;
      const { paths, sites } = segment.dictionary();
      const callers: FunctionId[] = [];
      for (let above = paths[path[row]].parent; above !== 0; above = paths[above].parent) {
        const { file, name } = sites[paths[above].site];
        callers.push({ file, name });
      }
      const { id: stream, run } = segment.stream(entry.stream);
      const minMs = block.baseMs + floorMs(startNs[row]);
      const maxMs = block.baseMs + floorMs(startNs[row] + durationNs[row]);
      const root: TreeRoot<Call> = { stream, id: id[row], minMs, maxMs, inside: [], omitted: 0 };
      return { root, call: callAt(segment, row), run, callers: callers.reverse() };
    },
  });
  const found = finish(search);
  const roots = treeSize > 0 ? found.map(({ root }) => root) : [];
  finish(findCallTrees(scope.segments, roots, treeSize, block, (segment, _entry, row) => callAt(segment, row)));
  const calls = found.map(({ root: { inside, omitted, partial }, ...rest }) => ({ ...rest, inside, omitted, partial }));
  return { calls, notices: scope.notices() };
}
