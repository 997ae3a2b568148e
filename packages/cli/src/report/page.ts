/** The report as one document, with no script and nothing to fetch. */
import { createHash } from 'node:crypto';
import { cpuCaveat, hasResources, RESOURCE_COLUMNS } from '@kronicler/dashboard/resources';
import type { FunctionLabel, FunctionStats } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount, formatShare } from '@kronicler/text/figures';
import { formatLocalTime } from '@kronicler/text/time';
import { labelsIn } from '../nothing-found.ts';
import { placeOf } from '../views/labels.ts';
import { caveatNotes, caveatsOf, noticeNotes } from '../views/notes.ts';
import { type Chart, inlineSvg, markedName } from './charts.ts';
import type { ReportFigures } from './figures.ts';
import { Markup, markup } from './markup.ts';
import { reportStyle } from './style.generated.js';

export interface ReportPage {
  title: string;
  /** The filters that were given, as flags. */
  filters: string[];
  exact: boolean;
  figures: ReportFigures;
  charts: { top: Chart; calls: Chart; histograms: Chart[] };
}

type Column<Row> = [title: string, cell: (row: Row) => Markup | string, kind?: 'main' | 'text'];

const MAX_FUNCTIONS = 2000;
const MAX_LISTED = 25;

function card(title: string, hint: string, content: Markup): Markup {
  return markup`<section class="card"><header><h2>${title}</h2><span class="hint clip">${hint}</span></header>${content}</section>`;
}

function tableCard<Row>(
  title: string,
  hint: string,
  columns: Column<Row>[],
  rows: Row[],
  most: number,
): Markup | false {
  const cells = (row: Row): Markup[] =>
    columns.map(([, cell, kind = 'number']) => markup`<td class="${kind}">${cell(row)}</td>`);
  const content = markup`<div class="table"><table>
    <thead><tr>${columns.map(([heading, , kind = 'number']) => markup`<th scope="col" class="${kind}">${heading}</th>`)}</tr></thead>
    <tbody>${rows.slice(0, most).map((row) => markup`<tr>${cells(row)}</tr>\n`)}</tbody></table></div>
    ${rows.length > most && markup`<footer>These are the first ${formatCount(most)} of ${formatCount(rows.length)}. With --out, the CSV has them all.</footer>`}`;
  return rows.length > 0 && card(title, hint, content);
}

const named = (text: string, of: Omit<FunctionLabel, 'marked'>): Markup =>
  markup`<b>${text}</b> <span class="place">${placeOf(of)}</span>`;
const NAME: Column<FunctionStats> = ['Function', (each) => named(markedName(each), each), 'main'];
// biome-ignore format: a table
const DURATIONS = {
  meanNs: 'Mean', stdDevNs: 'Deviation', minNs: 'Min', p50Ns: 'p50', p95Ns: 'p95', p99Ns: 'p99', maxNs: 'Max',
  selfNs: 'Self', totalNs: 'Total',
} as const;
const FUNCTION_COLUMNS: Column<FunctionStats>[] = [
  NAME,
  ['Calls', ({ calls }) => formatCount(calls)],
  ['Errors', ({ errors }) => markup`<span class="${errors > 0 ? 'critical' : 'faint'}">${formatCount(errors)}</span>`],
  ...Object.entries(DURATIONS).map(
    ([key, title]): Column<FunctionStats> => [
      title,
      (each) => (each.timedCalls === 0 ? '–' : formatDuration(each[key as keyof typeof DURATIONS])),
    ],
  ),
];

function resourcesCard(functions: FunctionStats[]): Markup | false {
  const rows = functions.filter(hasResources);
  const columns = RESOURCE_COLUMNS.filter(({ value }) => rows.some((row) => value(row) !== undefined)).map(
    ({ title, value, format }): Column<FunctionStats> => [
      title,
      (row) => (value(row) === undefined ? '–' : format(value(row) as number)),
    ],
  );
  const hint = ['over the calls for which they were measured', cpuCaveat(rows)].filter(Boolean).join('. ');
  return tableCard('Resources', hint, [NAME, ...columns], rows, MAX_FUNCTIONS);
}

function troubleCards({ errors, stalls }: ReportFigures): Markup {
  const groups = tableCard(
    'Error groups',
    'of the functions that record their errors',
    [
      ['Error', ({ type, message }) => markup`<b>${type}</b> ${message}`, 'main'],
      ['Function', (group) => named(group.name, group), 'text'],
      ['Latest', ({ lastNs }) => formatLocalTime(lastNs)],
      ['Count', ({ count }) => formatCount(count)],
    ],
    errors,
    MAX_LISTED,
  );
  const stuck = tableCard(
    'Stuck threads',
    'code that kept the event loop from turning',
    [
      ['Where', ({ stack }) => stack.map(({ name }) => name).join(' › ') || 'Outside any captured function', 'main'],
      ['Started', ({ startNs }) => formatLocalTime(startNs)],
      ['Held for at least', ({ heldNs }) => formatDuration(heldNs)],
    ],
    stalls,
    MAX_LISTED,
  );
  return markup`${groups}${stuck}`;
}

function headline({ stats: { functions, dropped }, runs }: ReportFigures): Markup {
  const sum = (key: 'calls' | 'errors' | 'selfNs'): number => functions.reduce((total, each) => total + each[key], 0);
  const figures = [
    ['Calls', formatCount(sum('calls')), `of ${countOf(functions.length, 'function')}`],
    ['Errors', formatCount(sum('errors')), `${formatShare(sum('errors') / Math.max(1, sum('calls')))} of calls`],
    ['Captured time', formatDuration(sum('selfNs')), 'all self times, added up'],
    [
      'Runs',
      formatCount(runs.length),
      runs.length === 1 ? runs[0].id : `on ${countOf(new Set(runs.map(({ host }) => host)).size, 'host')}`,
    ],
    ['Dropped calls', formatCount(dropped), dropped > 0 ? 'missing from these figures' : 'none counted'],
  ];
  return markup`<dl class="figures">${figures.map(([term, value, note]) => markup`<div><dt>${term}</dt><dd class="value">${value}</dd><dd class="muted clip">${note}</dd></div>`)}</dl>`;
}

export function reportPage({ title, filters, exact, figures, charts }: ReportPage): string {
  const { stats, runs, range, notices, top } = figures;
  const { style, licences } = reportStyle();
  const policy = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(style).digest('base64')}'; font-src data:; img-src data:`;
  const labels = (['service', 'release'] as const)
    .filter((label) => runs.some((run) => run[label]))
    .map((label) => `${label} ${labelsIn(runs, label)}`);
  const span = `${formatLocalTime(range.sinceNs)} to ${formatLocalTime(range.untilNs)} (${Intl.DateTimeFormat().resolvedOptions().timeZone})`;
  const notes = noticeNotes({ notices, dropped: stats.dropped });
  if (range.widened) notes.push({ text: 'The buckets were widened: the size asked for would make too many.' });
  if (figures.strayCalls > 0) {
    const calls = countOf(figures.strayCalls, 'call');
    notes.push({ text: `Implausible times: the totals count ${calls} that the chart over time leaves out.` });
  }
  const caveats = caveatNotes(stats.functions.map(caveatsOf));
  const timed = top.filter(({ histogram }) => histogram?.length);
  const histograms = charts.histograms.map(
    (chart, at) =>
      markup`<figure><figcaption class="clip">${named(chart.title, timed[at])}</figcaption>${inlineSvg(chart)}</figure>`,
  );
  return markup`<!doctype html>
    <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <title>${title}</title><link rel="icon" href="data:,"><style>${new Markup(style)}</style>
    <body><main>
    <header><h1>${title}</h1><p class="muted">${[span, ...labels].join(' · ')}</p>
    ${filters.length > 0 && markup`<p class="muted">Only <code>${filters.join(' ')}</code></p>`}</header>
    ${notes.map(({ text, style: tone }) => markup`<p class="notice ${tone === 'red' ? 'critical' : tone === 'yellow' ? 'warning' : 'plain'}"><span>${text}</span></p>`)}
    ${headline(figures)}
    ${card(charts.top.title, "a caller's total includes its callees'", markup`<div class="wide">${inlineSvg(charts.top)}</div>`)}
    ${card(charts.calls.title, '', markup`<div class="wide">${inlineSvg(charts.calls)}</div>`)}
    ${histograms.length > 0 && card('Histograms', 'calls by duration, on a logarithmic axis', markup`<div class="multiples">${histograms}</div>`)}
    ${tableCard('Functions', `percentiles are over calls, and ${exact ? 'exact' : 'within 1%'}`, FUNCTION_COLUMNS, stats.functions, MAX_FUNCTIONS)}
    ${resourcesCard(stats.functions)}${troubleCards(figures)}
    <footer class="muted">${caveats.map(({ mark, text }) => markup`<p><b>${mark}</b> ${text}</p>`)}<p>Written by Kronicler's <code>kr report</code>.</p></footer>
    </main><!--\n${new Markup(licences)}--></body></html>\n`.text;
}
