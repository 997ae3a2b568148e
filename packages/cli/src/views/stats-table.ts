/** The table of `kr stats`. */
import { type FunctionStats, type StatsSort, spreadOf } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatAmount, formatCount } from '@kronicler/text/figures';
import type { Screen } from '../terminal/screen.ts';
import { type Column, layOut, type Table } from '../terminal/table.ts';
import { asArgument, fileColumn, nameColumn } from './labels.ts';
import { caveatsOf, type Note } from './notes.ts';

/** A function is occasionally slow if its slowest call is this many times its median, and long enough to feel. */
const SPIKE_RATIO = 10;
const SPIKE_NS = 5e6;

type DurationKey = keyof FunctionStats & `${string}Ns`;

const isSpike = (ns: number, { p50Ns }: FunctionStats): boolean => ns >= SPIKE_NS && ns >= SPIKE_RATIO * p50Ns;

export function durationColumn(title: string, key: DurationKey, rank?: number): Column<FunctionStats> {
  const isTail = /^(p9|max)/.test(key);
  return {
    title,
    rank,
    cell: (row) => ({
      text: row.timedCalls < (key === 'stdErrNs' ? 2 : 1) ? '–' : formatDuration(row[key]),
      style: isTail && isSpike(row[key], row) ? 'yellow' : key === 'stdErrNs' ? 'dim' : undefined,
    }),
  };
}

export function errorsColumn<Row extends { errors: number }>(rows: readonly Row[]): Column<Row> {
  const any = rows.some(({ errors }) => errors > 0);
  return {
    title: 'errors',
    rank: any ? 8 : 2,
    quiet: !any,
    cell: ({ errors }) => ({ text: formatCount(errors), style: errors > 0 ? 'red' : 'dim' }),
  };
}

/** Columns that are there only when the table is sorted by them. */
const EXTRA: Partial<Record<StatsSort, Column<FunctionStats>>> = {
  busy: durationColumn('busy', 'busyNs'),
  min: durationColumn('min', 'minNs'),
  p90: durationColumn('p90', 'p90Ns'),
  p999: durationColumn('p99.9', 'p999Ns'),
  spread: { title: 'spread', cell: (row) => (row.timedCalls > 0 ? formatAmount(spreadOf(row)) : '–') },
};

export function statsTable(
  screen: Screen,
  rows: FunctionStats[],
  sort: StatsSort,
  of: 'function' | 'host' = 'function',
): Table {
  const extra = EXTRA[sort];
  const columns: Column<FunctionStats>[] = [
    { ...nameColumn(rows, caveatsOf), title: of },
    { title: 'calls', rank: 11, cell: ({ calls }) => formatCount(calls) },
    errorsColumn(rows),
    durationColumn('total', 'totalNs', 9),
    { ...durationColumn('self', 'selfNs', 1), quiet: true },
    durationColumn('mean', 'meanNs', 6),
    durationColumn('std err', 'stdErrNs', 3),
    durationColumn('p50', 'p50Ns', 10),
    durationColumn('p95', 'p95Ns', 4),
    durationColumn('p99', 'p99Ns', 7),
    durationColumn('max', 'maxNs', 12),
    ...(extra ? [extra] : []),
    ...(of === 'host' ? [] : [fileColumn((row: FunctionStats) => row)]),
  ];
  return layOut(
    columns.map((column) => (column.title === sort ? { ...column, rank: undefined } : column)),
    rows,
    screen,
  );
}

/** Callers inherit a spike, so of the functions with the longest ones this names the one it is most unusual for. */
export function spikeNote(rows: FunctionStats[]): Note[] {
  const spiky = rows.filter((row) => isSpike(row.maxNs, row));
  const longestNs = spiky.reduce((most, { maxNs }) => Math.max(most, maxNs), 0);
  const [worst] = spiky.filter(({ maxNs }) => maxNs >= longestNs / 2).sort((a, b) => spreadOf(b) - spreadOf(a));
  if (!worst) return [];
  const figures = `usually takes ${formatDuration(worst.p50Ns)}, but has taken ${formatDuration(worst.maxNs)}`;
  return [{ text: `${worst.name} ${figures}. See inside: \`kr slowest ${asArgument(worst.name)}\``, style: 'yellow' }];
}
