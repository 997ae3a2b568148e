/** The process's own calls, read back from the store. */
import { openStore, statsNow, type TreeNode, treeNow } from '@kronicler/query';
import { runningEngine } from '@kronicler/runtime/loading/engine-loader';
import { lasting, threadWide } from '@kronicler/runtime/loading/thread-wide';
import { printSummary, type SummaryOptions } from './print-summary.ts';
import { findNode, type Results, saveResults } from './results.ts';

const lastReset = (): { atNs?: bigint } => threadWide('reset', () => lasting({}));

function ownResults(): Results {
  const checkpoint = runningEngine()?.checkpoint();
  if (!checkpoint) return { functions: [], roots: [], dropped: 0 };
  const filter = { run: checkpoint.run, sinceNs: lastReset().atNs };
  const store = openStore(checkpoint.dir);
  try {
    const { functions, dropped } = statsNow(store, filter);
    return { functions, roots: treeNow(store, filter).roots, dropped };
  } finally {
    store.close();
  }
}

/** Prints the process's calls so far. */
export function summary(options?: SummaryOptions): void {
  printSummary(ownResults(), options);
}

/** One node of the process's call tree, by a path such as `main.load` or `['main', 'load']`, or the end of one. */
export function timing(path: string | readonly string[]): TreeNode | undefined {
  return findNode(ownResults().roots, path);
}

/** Writes the process's statistics and call tree as JSON. */
export function save(file: string | URL): void {
  saveResults(ownResults(), file);
}

/** Leaves the calls that have begun so far out of `summary`, `timing` and `save`. The store keeps them. */
export function reset(): void {
  lastReset().atNs = runningEngine()?.checkpoint()?.nowNs;
}
