/** The queries whose answers add up to groups. Each names its sums as `Part` does. */

import type { Grouping } from '@kronicler/query';
import { RESOURCE_FIELDS, type Resources } from '@kronicler/store/format';
import { ROW_RETURNED_PROMISE, ROW_UNFINISHED } from '@kronicler/store/rows';
import { all, any } from '../clickhouse/sql.ts';
import { bucketAt, type Cover, MIDDLE_MS, START_MS } from './cover.ts';
import { FAILED, from, type Selection } from './selection.ts';

export interface Part {
  /** A function's key. When functions are not told apart it is 1, or 0 for dropped calls as ever. */
  key: bigint;
  /** The start of a bucket, or a label; or, of rows and tallies, a stream that must still be given its label. */
  slice: bigint | string;
  lastLine?: number;
  lineMs?: bigint;
  timedCalls?: number;
  weights?: number;
  untimedCalls?: number;
  failures?: number;
  totalNs?: number;
  selfNs?: number;
  busyNs?: number;
  hiddenNs?: number;
  /** About zero, not the mean. */
  squaresNs?: number;
  minNs?: number;
  maxNs?: number;
  promises?: number;
  cutShort?: number;
  histogramBuckets?: ArrayLike<number>;
  histogramCounts?: ArrayLike<bigint>;
  figures?: ArrayLike<number>;
  exactNs?: ArrayLike<bigint>;
}

export const MAX_GROUPS = 500_000;

export function sliceOf({ slices }: Grouping, table: 'rollups' | 'rows'): string {
  if (slices === undefined) return 'toInt64(0)';
  if (typeof slices === 'object') return bucketAt(table === 'rows' ? START_MS : MIDDLE_MS, slices);
  return table === 'rows' ? 'stream' : slices === 'runs' ? 'run' : 'host';
}

/** Old servers cannot group by a constant across shards. */
function grouped(grouping: Grouping, table: 'rollups' | 'rows', sums: string[], rest: string): string {
  const key = grouping.byFunction ? 'fn' : 'toUInt64(fn != 0)';
  const slice = sliceOf(grouping, table);
  const keys = grouping.slices === undefined ? key : `${key}, ${slice}`;
  return `SELECT ${key} AS key, ${slice} AS slice, ${sums.join(', ')} ${rest} GROUP BY ${keys} LIMIT ${MAX_GROUPS + 1}`;
}

function histogram(buckets: string, counts: string): string[] {
  const merged = `sumMap(${buckets}, ${counts})`;
  return [`tupleElement(${merged}, 1) AS histogramBuckets`, `tupleElement(${merged}, 2) AS histogramCounts`];
}

function figures(termOf: (name: keyof Resources, index: number) => string): string {
  const sums = RESOURCE_FIELDS.map((name, at) => `${name === 'peakBytes' ? 'max' : 'sum'}(${termOf(name, at)})`);
  return `[${sums.map((sum) => `toFloat64(${sum})`)}] AS figures`;
}

export const weighted = (column: string): string => `sum(toFloat64(${column}) * weight)`;
export const HIDDEN_BY_ROWS = 'sum(toFloat64(self_ns) * (weight - 1))';

function rollupSums({ histograms }: Grouping): string[] {
  return [
    `argMax(line, last_ms) AS lastLine, max(last_ms) AS lineMs`,
    'sum(timed) AS timedCalls, sum(weight) AS weights, sum(untimed) AS untimedCalls, sum(errors) AS failures',
    'sum(total_ns) AS totalNs, sum(self_ns) AS selfNs, sum(busy_ns) AS busyNs, sum(hidden_ns) AS hiddenNs',
    'sumIf(squares + total_ns * total_ns / weight, weight > 0) AS squaresNs',
    'minIf(min_ns, weight > 0) AS minNs, max(max_ns) AS maxNs',
    'sum(returned_promises) AS promises, sum(unfinished) AS cutShort',
    figures((_, index) => `resources[${index + 1}]`),
    ...(histograms ? histogram('buckets', 'counts') : []),
  ];
}

/** In a row's details, as JSON, these names occur only as keys: a quotation mark inside a text is escaped. */
const detail = (name: string): string => `visitParamExtractInt(details, '${name}')`;
const has = (name: string): string => `visitParamHas(details, '${name}')`;
const FIGURES_OF_ROW: Record<keyof Resources, string> = {
  cpuCalls: has('userNs'),
  cpuWallNs: `${has('userNs')} * duration_ns`,
  userNs: detail('userNs'),
  systemNs: detail('systemNs'),
  heapCalls: has('peakBytes'),
  heapChangeBytes: detail('changeBytes'),
  peakBytes: detail('peakBytes'),
  gcCalls: has('pauseNs'),
  pauses: detail('pauses'),
  pauseNs: detail('pauseNs'),
  threadOnlyCalls: has('threadOnly'),
};

function rowSums({ histograms, exactPermille }: Grouping, testsRows: boolean): string[] {
  const flagged = (flag: number): string => `toFloat64(countIf(bitAnd(flags, ${flag}) != 0))`;
  // The server takes the ceiling of weight times level, which rounding must not lift past a whole number.
  const levels = exactPermille?.map((permille) => (permille / 1000) * (1 - 2 ** -48));
  return [
    `argMax(line, start_ns) AS lastLine, max(${START_MS}) AS lineMs`,
    'toFloat64(count()) AS timedCalls, toFloat64(sum(weight)) AS weights',
    // Untimed calls cannot be tested, so the rows that pass stand for them.
    testsRows
      ? `toFloat64(sum(weight - 1)) AS untimedCalls, toFloat64(sumIf(weight, ${FAILED})) AS failures`
      : `toFloat64(countIf(${FAILED})) AS failures`,
    `${weighted('duration_ns')} AS totalNs, ${weighted('self_ns')} AS selfNs, ${weighted('busy_ns')} AS busyNs`,
    'sum(toFloat64(duration_ns) * duration_ns * weight) AS squaresNs',
    'toFloat64(min(duration_ns)) AS minNs, toFloat64(max(duration_ns)) AS maxNs',
    `${flagged(ROW_RETURNED_PROMISE)} AS promises, ${flagged(ROW_UNFINISHED)} AS cutShort`,
    figures((name) => FIGURES_OF_ROW[name]),
    ...(histograms ? histogram('[bucket]', '[toUInt64(weight)]') : []),
    ...(levels ? [`quantilesExactWeighted(${levels})(duration_ns, weight) AS exactNs`] : []),
  ];
}

export function partQueries(
  selection: Selection,
  grouping: Grouping,
  { rollups, rows, tallies }: Cover,
): { query: string; ofRows: boolean }[] {
  const { functions, testsRows } = selection;
  const orDropped = functions && any(functions, 'fn = 0');
  const where = (table: 'rollups' | 'calls' | 'tallies', ...conditions: (string | undefined)[]): string =>
    from(selection, table, all(...conditions));
  const tallySums = ['sum(untimed) AS untimedCalls, sum(errors) AS failures'];
  const queries = [
    rollups && grouped(grouping, 'rollups', rollupSums(grouping), where('rollups', rollups, orDropped)),
    rows && grouped(grouping, 'rows', rowSums(grouping, testsRows), where('calls', rows, functions)),
    tallies && grouped(grouping, 'rows', tallySums, where('tallies', tallies, orDropped)),
  ];
  return queries.flatMap((query, index) => (query ? { query, ofRows: index > 0 } : []));
}
