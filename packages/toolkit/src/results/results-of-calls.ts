/** Statistics and a tree from calls in memory, finished by the same code as the store's. */
import type { FunctionLabel, Group, PathSums } from '@kronicler/query';
import { functionKey } from '@kronicler/query/filter';
import { PERMILLE, rankOf } from '@kronicler/query/statistics/percentiles';
import { finishStats } from '@kronicler/query/statistics/stats';
import { finishTree, PATH_RECURSIVE } from '@kronicler/query/statistics/tree';
import type { Call } from '@kronicler/runtime';
import type { Results } from './results.ts';

const labelOf = ({ name, file, line }: Call): FunctionLabel => ({ name, file, line, marked: false });

function sumsOf(calls: Call[]): Omit<PathSums, 'parent' | 'function' | 'flags' | 'untimedSelfNs'> {
  const sum = (key: 'totalNs' | 'selfNs' | 'busyNs' | 'failed'): number =>
    calls.reduce((total, call) => total + Number(call[key]), 0);
  const times = { totalNs: sum('totalNs'), selfNs: sum('selfNs'), busyNs: sum('busyNs') };
  return { rows: calls.length, weight: calls.length, errors: sum('failed'), ...times };
}

function groupOf(calls: Call[]): Group {
  const sums = sumsOf(calls);
  const sorted = Float64Array.from(calls, (call) => call.totalNs).sort();
  return {
    ...sums,
    function: labelOf(calls[0]),
    squares: sorted.reduce((total, ns) => total + (ns - sums.totalNs / calls.length) ** 2, 0),
    minNs: sorted[0],
    maxNs: sorted[calls.length - 1],
    exactNs: PERMILLE.map((permille) => sorted[rankOf(permille, calls.length) - 1]),
    untimed: 0,
    hiddenNs: 0,
    returnedPromises: 0,
    unfinished: 0,
  };
}

interface CallPath {
  parent: number;
  key: string;
  flags: number;
  calls: Call[];
}

/** A call whose caller is not among `calls` is a root. Recursion is folded as the runtime folds it. */
function pathsOf(calls: Call[]): PathSums[] {
  const paths: CallPath[] = [];
  const known = new Map<string, number>();
  const pathOfCall = new Map<number, number>();
  for (const call of calls.toSorted((a, b) => a.id - b.id)) {
    const key = functionKey(call);
    let parent = pathOfCall.get(call.parentId) ?? -1;
    let flags = 0;
    for (let above = parent; above >= 0; above = paths[above].parent)
      if (paths[above].key === key) flags = PATH_RECURSIVE;
    if (flags && paths[parent].flags) parent = paths[parent].parent;
    const place = `${parent} ${flags} ${key}`;
    const path = known.get(place) ?? paths.push({ parent, key, flags, calls: [] }) - 1;
    known.set(place, path);
    pathOfCall.set(call.id, path);
    paths[path].calls.push(call);
  }
  return paths.map(({ parent, flags, calls }) => ({
    ...sumsOf(calls),
    parent,
    flags,
    function: labelOf(calls[0]),
    untimedSelfNs: 0,
  }));
}

export function resultsOf(calls: Call[], dropped: number): Results {
  const byFunction = new Map<string, Call[]>();
  for (const call of calls) {
    const same = byFunction.get(functionKey(call)) ?? [];
    byFunction.set(functionKey(call), same);
    same.push(call);
  }
  const notices = { damaged: [], rounded: false, coarseClock: false };
  const { functions } = finishStats({ groups: [...byFunction.values()].map(groupOf), dropped: [], notices }, {});
  const { roots } = finishTree({ paths: pathsOf(calls), sampled: [], dropped, notices }, {});
  return { functions, roots, dropped };
}
