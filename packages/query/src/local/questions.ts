/** The questions that the toolkit asks without awaiting. */
import type { Stats, StatsOptions, Tree } from '../answers.ts';
import type { Filter } from '../filter.ts';
import { finishStats, statsGrouping } from '../statistics/stats.ts';
import { finishTree } from '../statistics/tree.ts';
import type { LocalSource } from './source.ts';

export function statsNow(source: LocalSource, filter: Filter = {}, options: StatsOptions = {}): Stats {
  return finishStats(source.groups(filter, statsGrouping(options)), options);
}

export function treeNow(source: LocalSource, filter: Filter = {}): Tree {
  return finishTree(source.paths(filter), filter);
}
