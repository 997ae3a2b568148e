/** Sums by call path. */
import type { FunctionLabel, PathSums, Paths } from '@kronicler/query';
import { functionKey } from '@kronicler/query/filter';
import type { Cover } from './cover.ts';
import { HIDDEN_BY_ROWS, weighted } from './group-queries.ts';
import { sumGroups } from './groups.ts';
import { FAILED, from, type Selection } from './selection.ts';

type Part = { path: bigint } & Record<(typeof FIELDS)[keyof typeof FIELDS], number>;

/** The name that each sum has in a query, where it must not be that of a column. */
const FIELDS = {
  rows: 'timedCalls',
  weight: 'weights',
  errors: 'failures',
  totalNs: 'totalNs',
  selfNs: 'selfNs',
  busyNs: 'busyNs',
  untimedSelfNs: 'hiddenNs',
} as const;

const OF_ROLLUPS = ['timed', 'weight', 'errors', 'total_ns', 'self_ns', 'busy_ns', 'hidden_ns'].map(
  (name) => `sum(${name})`,
);
const OF_ROWS = [
  'count()',
  'sum(weight)',
  `sumIf(weight, ${FAILED})`,
  ...['duration_ns', 'self_ns', 'busy_ns'].map(weighted),
  HIDDEN_BY_ROWS,
];

/** `selection` must not select functions. */
export async function sumPaths(selection: Selection, cover: Cover): Promise<Omit<Paths, 'notices'>> {
  const { connection, directory, testsRows } = selection;
  const ask = async (table: 'path_rollups' | 'calls', sums: string[], where: string | undefined): Promise<Part[]> => {
    const named = Object.values(FIELDS).map((name, at) => `toFloat64(${sums[at]}) AS ${name}`);
    return where ? connection.select(`SELECT path, ${named} ${from(selection, table, where)} GROUP BY path`) : [];
  };
  const [{ groups, dropped }, ...answers] = await Promise.all([
    sumGroups(selection, { byFunction: true, histograms: false }, cover),
    ask('path_rollups', OF_ROLLUPS, cover.rollups),
    ask('calls', OF_ROWS, cover.rows),
  ]);
  const parts = answers.flat();
  const links = await directory.paths(parts.map(({ path }) => path));
  const labelOf = await directory.labels([...links.values()].map(({ fn }) => fn));
  const labels = new Map(groups.map((group) => [functionKey(group.function as FunctionLabel), group.function]));
  const paths: PathSums[] = [];
  const places = new Map<bigint, number>();
  for (const [key, { parent, fn, flags }] of links) {
    const sums = { rows: 0, weight: 0, errors: 0, totalNs: 0, selfNs: 0, busyNs: 0, untimedSelfNs: 0 };
    const label = labels.get(functionKey(labelOf(fn))) ?? labelOf(fn);
    places.set(key, paths.push({ parent: places.get(parent) ?? -1, function: label, flags, ...sums }) - 1);
  }
  for (const part of parts) {
    const sums = paths[places.get(part.path) as number];
    if (testsRows) part.hiddenNs = 0;
    for (const field of Object.keys(FIELDS) as (keyof typeof FIELDS)[]) sums[field] += part[FIELDS[field]];
  }
  const sampled = groups
    .filter(({ untimed }) => untimed > 0 && !testsRows)
    .map((group) => ({ function: group.function as FunctionLabel, calls: group.rows + group.untimed }));
  return { paths, sampled, dropped: dropped.reduce((sum, { calls }) => sum + calls, 0) };
}
