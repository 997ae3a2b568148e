/** The questions that the toolkit asks without awaiting. */

import type { Row, Stats, StatsOptions, Tree } from '../answers.ts';
import type { Filter } from '../filter.ts';
import { rowOf } from '../row.ts';
import { finishStats, statsGrouping } from '../statistics/stats.ts';
import { finishTree } from '../statistics/tree.ts';
import type { LocalSource } from './source.ts';

export function statsNow(source: LocalSource, filter: Filter = {}, options: StatsOptions = {}): Stats {
  return finishStats(source.groups(filter, statsGrouping(options)), options);
}

export function treeNow(source: LocalSource, filter: Filter = {}): Tree {
  return finishTree(source.paths(filter), filter);
}

/** Undefined past the last row, and in a damaged block. */
export function fetchRow(source: LocalSource, index: number): Row | undefined {
  const [chunk] = source.rows({}, { fromIndex: index, limit: 1 }).chunks;
  return chunk?.index[0] === index ? rowOf(chunk, 0) : undefined;
}
