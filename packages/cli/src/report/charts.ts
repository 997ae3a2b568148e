/** The report's charts. Each has its colours as attributes, so it stands alone; in the page, classes override them. */
import { linearAxis, logTicks, shortCount, shortDuration, shortWidth, timeTicks } from '@kronicler/dashboard/axes';
import { startOf } from '@kronicler/dashboard/grid';
import { along, axisOf, barHeights, MARKS } from '@kronicler/dashboard/histogram-bars';
import type { FunctionStats } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount } from '@kronicler/text/figures';
import { formatLocalTime } from '@kronicler/text/time';
import { plain, shorten } from '../terminal/text.ts';
import { caveatsOf, marksOf } from '../views/notes.ts';
import type { ReportFigures } from './figures.ts';
import { type Markup, markup } from './markup.ts';

export interface Chart {
  title: string;
  width: number;
  height: number;
  body: Markup;
}

// biome-ignore format: a table
const COLOURS = {
  text: '#171a23', muted: '#5c6377', grid: '#eef0f4', 'series-1': '#6470f0', 'series-2': '#1cb0a0',
  'series-3': '#f0a52e', 'series-4': '#e2609f', waiting: '#bcc2fa', failed: '#e8485a',
};
type Colour = keyof typeof COLOURS;

const WIDE = 1100;
const NARROW = 350;
const AXIS_WIDTH = 44;

function box(colour: Colour, x: number, y: number, width: number, height: number, tip?: string): Markup {
  return markup`<rect class="fill-${colour}" fill="${COLOURS[colour]}" x="${x}" y="${y}" width="${width}" height="${height}">${tip && markup`<title>${tip}</title>`}</rect>`;
}

function label(text: string, x: number, y: number, anchor = 'start', colour: Colour = 'muted'): Markup {
  return markup`<text class="fill-${colour}" fill="${COLOURS[colour]}" x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
}

function legend(entries: [Colour, string][], x: number, y: number): Markup[] {
  return entries.map(
    ([colour, text], at) => markup`${box(colour, x + at * 100, y - 8, 8, 8)}${label(text, x + at * 100 + 13, y)}`,
  );
}

/** The lines and labels of an axis of counts, and the height of a count on it. */
function countAxis(most: number, bottom: number, width: number): [Markup[], (count: number) => number] {
  const { top, ticks } = linearAxis(most, 'count');
  const up = (count: number): number => (count / top) * (bottom - 6);
  const levels = ticks.map(
    (tick) =>
      markup`${box('grid', AXIS_WIDTH, bottom - up(tick), width, 1)}${label(shortCount(tick), AXIS_WIDTH - 8, bottom - up(tick) + 4, 'end')}`,
  );
  return [levels, up];
}

export const markedName = (stats: FunctionStats): string => stats.name + marksOf(caveatsOf(stats));

export function topFunctionsChart({ top }: ReportFigures): Chart {
  const [rowHeight, longestName] = [26, 44];
  const names = top.map((each) => shorten(plain(each.name), longestName, 'middle') + marksOf(caveatsOf(each)));
  const left = 20 + 6.8 * Math.max(...names.map((name) => name.length));
  const across = (ns: number): number => (ns / Math.max(1, top[0].totalNs)) * (WIDE - left - 70);
  const rows = top.map(({ name, file, totalNs, selfNs }, at) => {
    const y = at * rowHeight + 4;
    const tip = `${name} ${file}: ${formatDuration(totalNs)}, of which ${formatDuration(selfNs)} self`;
    return markup`
      ${label(names[at], left - 10, y + 12, 'end', 'text')}
      ${box('waiting', left, y, Math.max(1, across(totalNs)), 16, tip)}${box('series-1', left, y, across(selfNs), 16, tip)}
      ${label(formatDuration(totalNs), left + across(totalNs) + 8, y + 12)}`;
  });
  const height = top.length * rowHeight + 30;
  const key = legend(
    [
      ['series-1', 'Self'],
      ['waiting', 'In callees'],
    ],
    left,
    height - 8,
  );
  return { title: 'Top functions by total time', width: WIDE, height, body: markup`${rows}${key}` };
}

export function callsChart({ grid, points }: ReportFigures): Chart {
  const [bottom, width] = [170, WIDE - AXIS_WIDTH - 24];
  const [levels, up] = countAxis(Math.max(...points.map((point) => point?.calls ?? 0)), bottom, width);
  const step = width / grid.count;
  const barWidth = Math.max(0.7, Math.min(48, step * 0.8));
  const bars = points.map((point, at) => {
    if (!point) return undefined;
    const { calls, errors, startNs } = point;
    const x = AXIS_WIDTH + (at + 0.5) * step - barWidth / 2;
    const height = Math.max(1, up(calls));
    const tip = `${formatLocalTime(startNs)}: ${countOf(calls, 'call')}, ${formatCount(errors)} failed`;
    const failed =
      errors > 0 && box('failed', x, bottom - height, barWidth, Math.min(height, Math.max(2, up(errors))), tip);
    return markup`${box('series-1', x, bottom - height, barWidth, height, tip)}${failed}`;
  });
  const times = timeTicks(grid.fromMs, startOf(grid, grid.count), 11).map((tick) =>
    label(tick.label, AXIS_WIDTH + ((tick.ms - grid.fromMs) / grid.bucketMs) * step, bottom + 18, 'middle'),
  );
  const key = legend(
    [
      ['series-1', 'Succeeded'],
      ['failed', 'Failed'],
    ],
    AXIS_WIDTH,
    bottom + 42,
  );
  const title = `Calls per ${shortWidth(grid.bucketMs)}`;
  return { title, width: WIDE, height: bottom + 50, body: markup`${levels}${bars}${times}${key}` };
}

/** The function must have a timed call. */
export function histogramChart(stats: FunctionStats): Chart {
  const [bottom, width] = [110, NARROW - AXIS_WIDTH - 20];
  const { histogram: buckets = [] } = stats;
  const [fromNs, toNs] = axisOf(buckets);
  const x = (ns: number): number => AXIS_WIDTH + along(ns, fromNs, toNs) * width;
  const heights = barHeights(buckets);
  const [levels, up] = countAxis(Math.max(...heights), bottom, width);
  const bars = buckets.map((bucket, at) => {
    const height = Math.max(1.5, up(heights[at]));
    const tip = `${formatDuration(bucket.fromNs)} to ${formatDuration(bucket.toNs)}: ${countOf(bucket.calls, 'call')}`;
    return box(
      'series-1',
      x(bucket.fromNs),
      bottom - height,
      Math.max(1, x(bucket.toNs) - x(bucket.fromNs) - 1),
      height,
      tip,
    );
  });
  const key = MARKS.map(([name, field, colour]): [Colour, string] => [
    colour,
    `${name} ${formatDuration(stats[field])}`,
  ]);
  const body = markup`${levels}${bars}
    ${MARKS.map(([, field, colour]) => box(colour, x(stats[field]), 4, 1.2, bottom - 4))}
    ${logTicks(Math.max(1, fromNs), toNs, 5).map((ns) => label(shortDuration(ns), x(ns), bottom + 17, 'middle'))}
    ${legend(key, AXIS_WIDTH, bottom + 40)}`;
  return { title: markedName(stats), width: NARROW, height: bottom + 46, body };
}

export function inlineSvg({ title, width, height, body }: Chart): Markup {
  return markup`<svg role="img" aria-label="${title}" viewBox="0 0 ${width} ${height}" font-size="11.5">${body}</svg>`;
}

/** A file of its own, with the chart's title and a white ground. */
export function svgFile({ title, width, height, body }: Chart): string {
  const [outerWidth, outerHeight] = [width + 32, height + 58];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${outerWidth}" height="${outerHeight}" viewBox="0 0 ${outerWidth} ${outerHeight}" font-family="Inter, system-ui, sans-serif" font-size="11.5">
    <title>${title}</title><rect width="100%" height="100%" fill="#fff"/>
    <g font-size="14" font-weight="600">${label(shorten(plain(title), Math.floor(width / 8), 'middle'), 16, 28, 'start', 'text')}</g>
    <g transform="translate(16 44)">${body}</g></svg>\n`.text;
}
