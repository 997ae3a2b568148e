/** One picture of `kr top`: the last few seconds of calls. */
import {
  type FunctionStats,
  functionKey,
  type StallReport,
  type Stats,
  type StatsSort,
  series,
  stalls,
  stats,
} from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatAmount, formatShare } from '@kronicler/text/figures';
import { epochNow, formatLocalTime } from '@kronicler/text/time';
import type { Reader } from '../reader.ts';
import { sparkline } from '../terminal/bars.ts';
import type { Screen } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { fileColumn, nameColumn, paragraph } from './labels.ts';
import { caveatNotes, caveatsOf, noteLines, noticeNotes } from './notes.ts';
import { durationColumn, errorsColumn } from './stats-table.ts';

const TREND_STEPS = 10;
/** Writers flush about this often. The window ends so long ago, or its rates would be too low. */
const FLUSH_LAG_NS = 250_000_000n;
/** A stuck thread is reported again at least this often, with the default threshold. */
const STALL_REPORTS_NS = 10e9;
const STALLS_SHOWN = 2;

export interface Snapshot extends Stats {
  sinceNs: bigint;
  untilNs: bigint;
  stalls: StallReport[];
  /** By function: its mean in each step of the window. */
  trends: Map<string, (number | undefined)[]>;
}

export async function takeSnapshot(
  { source, filter }: Reader,
  windowNs: number,
  sort: StatsSort,
  limit: number,
): Promise<Snapshot> {
  const bucketNs = Math.ceil(windowNs / TREND_STEPS / 1e6) * 1e6;
  const untilNs = filter.untilNs ?? epochNow() - FLUSH_LAG_NS;
  const sinceNs = (untilNs / 1_000_000n) * 1_000_000n - BigInt(bucketNs * TREND_STEPS);
  const window = { ...filter, sinceNs, untilNs };
  const answer = await stats(source, window, { sort, limit });
  const { lines } = await series(
    source,
    { ...window, functions: answer.functions },
    { bucketNs, originNs: sinceNs, byFunction: true },
  );
  const trends: Snapshot['trends'] = new Map();
  for (const line of lines) {
    const means = new Array<number | undefined>(TREND_STEPS).fill(undefined);
    for (const { startNs, meanNs } of line.points)
      means[Math.min(TREND_STEPS - 1, Number(startNs - sinceNs) / bucketNs)] = meanNs;
    if (line.function) trends.set(functionKey(line.function), means);
  }
  // A thread may have been stuck since long before the window.
  const reports = await stalls(source, { ...filter, sinceNs: sinceNs - BigInt(3600e9) });
  const isRecent = ({ startNs, heldNs }: StallReport): boolean =>
    Number(startNs - sinceNs) + heldNs + (heldNs < STALL_REPORTS_NS ? 0 : STALL_REPORTS_NS) >= 0;
  return { ...answer, sinceNs, untilNs, trends, stalls: reports.stalls.filter(isRecent) };
}

/** At most `height` lines. */
export function snapshotLines(
  screen: Screen,
  snapshot: Snapshot,
  location: string,
  sort: StatsSort,
  height: number,
): string[] {
  const windowNs = Number(snapshot.untilNs - snapshot.sinceNs);
  const summary = `${formatLocalTime(snapshot.untilNs)}, last ${formatDuration(windowNs)}: ${countOf(snapshot.matched, 'function')}, by ${sort}`;
  const head = [
    ...paragraph(screen, summary, 'bold'),
    ...snapshot.stalls.slice(0, STALLS_SHOWN).flatMap(({ stack, heldNs, startNs }) => {
      const text = `Stuck thread: ${stack.at(-1)?.name} held it for at least ${formatDuration(heldNs)} from ${formatLocalTime(startNs).slice(11)}`;
      return paragraph(screen, text, 'red');
    }),
    '',
  ];
  const notes = noteLines(screen, [...caveatNotes(snapshot.functions.map(caveatsOf)), ...noticeNotes(snapshot)]);
  if (snapshot.matched === 0) {
    const advice = `Waiting for calls in ${location}. Start the program with \`kr run\` or a Kronicler plugin, or pass --dir.`;
    return [...head, ...paragraph(screen, advice), ...notes].slice(0, height);
  }
  const rows = snapshot.functions.slice(0, Math.max(3, height - head.length - notes.length - 1));
  const columns: Column<FunctionStats>[] = [
    nameColumn(rows, caveatsOf),
    { title: 'calls/s', rank: 9, cell: ({ calls }) => formatAmount(calls / (windowNs / 1e9)) },
    errorsColumn(rows),
    { title: 'busy', rank: 8, cell: ({ busyNs }) => formatShare(busyNs / windowNs) },
    durationColumn('mean', 'meanNs', 5),
    durationColumn('p50', 'p50Ns', 4),
    durationColumn('p99', 'p99Ns', 6),
    durationColumn('max', 'maxNs', 7),
    {
      title: 'trend',
      align: 'left',
      rank: 3,
      cell: (row) => ({ text: sparkline(snapshot.trends.get(functionKey(row)) ?? []), style: 'cyan' }),
    },
    fileColumn((row) => row),
  ];
  return [...head, ...layOut(columns, rows, screen).lines, ...notes].slice(0, height);
}
