/** Statistics and a tree from calls in memory, finished by the same code as the store's. */

import type { FunctionLabel, Group, PathSums } from '@kronicler/query';
import { functionKey } from '@kronicler/query/filter';
import { PERMILLE, rankOf } from '@kronicler/query/statistics/percentiles';
import { finishStats } from '@kronicler/query/statistics/stats';
import { finishTree } from '@kronicler/query/statistics/tree';
import type { Call } from '@kronicler/runtime';
import { foldedPath, type LinkedPath } from '@kronicler/runtime/recursion';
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

type Path = LinkedPath<string>;

function childPath(caller: Path, key: string): Path {
  caller.children[key] ??= foldedPath(caller, key, childPath);
  return caller.children[key];
}

/** A call whose caller is not among `calls` is a root. */
function pathsOf(calls: Call[]): PathSums[] {
  const top: Path = { flags: 0, children: {} };
  const paths = new Map<Path, { index: number; calls: Call[] }>();
  const pathOfCall = new Map<number, Path>();
  for (const call of calls.toSorted((a, b) => a.id - b.id)) {
    const path = childPath(pathOfCall.get(call.parentId) ?? top, functionKey(call));
    const entry = paths.get(path) ?? { index: paths.size, calls: [] };
    paths.set(path, entry);
    pathOfCall.set(call.id, path);
    entry.calls.push(call);
  }
  return Array.from(paths, ([{ parent = top, flags }, { calls }]) => ({
    ...sumsOf(calls),
    parent: paths.get(parent)?.index ?? -1,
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
