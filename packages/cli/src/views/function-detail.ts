/** `kr stats NAME`: one function in depth. */
import type { FunctionDetail, FunctionStats, HistogramBucket } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount, formatShare } from '@kronicler/text/figures';
import { formatLocalTime } from '@kronicler/text/time';
import { bar, sparkline } from '../terminal/bars.ts';
import type { Screen } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { paragraph, placeOf } from './labels.ts';
import { caveatsOf, marksOf } from './notes.ts';
import { sumOf } from './outline.ts';
import { resourceLines } from './resources.ts';
import { durationColumn } from './stats-table.ts';

const MAX_CHART_WIDTH = 100;
const MAX_BINS = 18;
/** Round edges within a power of ten, from the finest to the coarsest. */
const EDGE_STEPS = [
  [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9],
  [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8],
  [1, 1.5, 2, 3, 5, 7],
  [1, 2, 5],
  [1, 3],
  [1],
];
/** What a line of the trend holds beside its sparkline. */
const TREND_MARGIN = 26;

const chartWidth = (screen: Screen): number => Math.min(screen.width, MAX_CHART_WIDTH);

export function trendBuckets(screen: Screen): number {
  return Math.max(8, chartWidth(screen) - TREND_MARGIN);
}

function edgesFor(minNs: number, maxNs: number): number[] {
  let edges: number[] = [];
  for (const steps of EDGE_STEPS) {
    const all = [
      0,
      ...new Set(Array.from({ length: 17 }, (_, power) => steps.map((step) => Math.round(step * 10 ** power))).flat()),
    ];
    edges = all.slice(
      all.findLastIndex((edge) => edge <= minNs),
      all.findIndex((edge) => edge > maxNs) + 1,
    );
    if (edges.length <= MAX_BINS + 1) break;
  }
  return edges;
}

function histogramLines(screen: Screen, { histogram = [], minNs, maxNs }: FunctionStats): string[] {
  const edges = edgesFor(minNs, maxNs);
  const bins = edges.slice(1).map((toNs, index): HistogramBucket => ({ fromNs: edges[index], toNs, calls: 0 }));
  for (const { fromNs, toNs, calls } of histogram) {
    const middleNs = Math.min(maxNs, Math.max(minNs, (fromNs + toNs - 1) / 2));
    bins[edges.findLastIndex((edge) => edge <= middleNs)].calls += calls;
  }
  const most = Math.max(...bins.map(({ calls }) => calls));
  const total = sumOf(bins, ({ calls }) => calls);
  const cells = Math.max(4, chartWidth(screen) - 32 - Math.max(5, formatCount(most).length));
  const columns: Column<HistogramBucket>[] = [
    { title: 'from', cell: ({ fromNs }) => formatDuration(fromNs) },
    { title: 'to', rank: 1, cell: ({ toNs }) => ({ text: formatDuration(toNs), style: 'dim' }) },
    { title: 'calls', cell: ({ calls }) => formatCount(calls) },
    { title: 'share', rank: 2, cell: ({ calls }) => (calls > 0 ? formatShare(calls / total) : '') },
    { title: '', align: 'left', cell: ({ calls }) => ({ text: bar(calls / most, cells), style: 'cyan' }) },
  ];
  // A stretch of empty bins is one line.
  const shown: HistogramBucket[] = [];
  for (const bin of bins) {
    const last = shown.at(-1);
    if (bin.calls === 0 && last?.calls === 0) last.toNs = bin.toNs;
    else shown.push(bin);
  }
  return ['', ...layOut(columns, shown, screen).lines];
}

function trendLines(screen: Screen, { trend, bucketNs }: FunctionDetail): string[] {
  if (trend.length < 2) return [];
  const slotOf = (startNs: bigint): number => Math.round(Number(startNs - trend[0].startNs) / bucketNs);
  const points = new Map(trend.map((point) => [slotOf(point.startNs), point]));
  const slots = Math.max(...points.keys()) + 1;
  const measures = [
    ['calls', 'calls', formatCount],
    ...(trend.some(({ errors }) => errors > 0) ? [['errors', 'errors', formatCount] as const] : []),
    ['p50', 'p50Ns', formatDuration],
    ['p99', 'p99Ns', formatDuration],
    ['max', 'maxNs', formatDuration],
  ] as const;
  const lines = measures.map(([label, key, format]) => {
    const values = Array.from({ length: slots }, (_, slot) => points.get(slot)?.[key] || undefined);
    const top = format(Math.max(...values.map((value) => value ?? 0)));
    return `${label.padEnd(7)}${screen.paint(key === 'errors' ? 'red' : 'cyan', sparkline(values))}  ${screen.paint('dim', `up to ${top}`)}`;
  });
  const precision = bucketNs >= 60e9 ? 'minute' : bucketNs >= 1e9 ? 'second' : 'millisecond';
  const from = formatLocalTime(trend[0].startNs, precision);
  const to = formatLocalTime(trend[0].startNs + BigInt(slots * bucketNs), precision).replace(from.slice(0, 11), '');
  return ['', ...paragraph(screen, `From ${from} to ${to}, in steps of ${formatDuration(bucketNs)}`, 'bold'), ...lines];
}

export function detailLines(screen: Screen, stats: FunctionStats, detail: FunctionDetail): string[] {
  const { calls, errors, timedCalls, totalNs, selfNs, busyNs } = stats;
  const part = (ns: number): string => `${formatDuration(ns)} (${formatShare(totalNs > 0 ? ns / totalNs : 0)})`;
  const counts = `${countOf(calls, 'call')}${stats.sampled ? ` (${formatCount(timedCalls)} timed)` : ''}, ${countOf(errors, 'error')}${errors > 0 ? ` (${formatShare(errors / calls)})` : ''}`;
  const heading = [
    ...paragraph(screen, stats.name + marksOf(caveatsOf(stats)), 'bold'),
    ...paragraph(screen, placeOf(stats), 'dim'),
    '',
    ...paragraph(screen, counts),
  ];
  if (timedCalls === 0) return heading;
  const spread = [
    durationColumn('mean', 'meanNs', 8),
    durationColumn('std err', 'stdErrNs', 4),
    durationColumn('std dev', 'stdDevNs', 1),
    durationColumn('min', 'minNs', 5),
    durationColumn('p50', 'p50Ns'),
    durationColumn('p90', 'p90Ns', 2),
    durationColumn('p95', 'p95Ns', 6),
    durationColumn('p99', 'p99Ns', 7),
    durationColumn('p99.9', 'p999Ns', 3),
    durationColumn('max', 'maxNs'),
  ];
  const whole = layOut(spread, [stats], screen);
  const figures =
    whole.hidden.length === 0
      ? whole.lines
      : [...layOut(spread.slice(0, 4), [stats], screen).lines, '', ...layOut(spread.slice(4), [stats], screen).lines];
  return [
    ...heading,
    ...paragraph(
      screen,
      `${formatDuration(totalNs)} in all: self ${part(selfNs)}, busy ${part(busyNs)}, waiting ${part(Math.max(0, totalNs - busyNs))}`,
    ),
    '',
    ...figures,
    ...resourceLines(screen, [stats]),
    ...histogramLines(screen, stats),
    ...trendLines(screen, detail),
  ];
}
