/** `kr compare`, for a terminal and for a pull request. */
import { caveatsOfChange, intervalOf, NOTABLE_COMMON_CHANGE, sideSize } from '@kronicler/dashboard/comparison';
import { type Comparison, ENOUGH_RUNS, type FunctionChange, type SideFigures } from '@kronicler/query/compare';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatChange, formatCount, formatShare } from '@kronicler/text/figures';
import type { Screen, Style } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { plain } from '../terminal/text.ts';
import { fileColumn, nameColumn, paragraph, placeOf } from './labels.ts';
import { caveatNotes, marksOf, type Note, noteLines, noticeNotes } from './notes.ts';

export interface ComparisonView {
  comparison: Comparison;
  labels: [before: string, after: string];
  /** The functions to list. */
  rows: FunctionChange[];
  /** With --fail-over. */
  check?: { threshold: number; failed: FunctionChange[] };
}

const VERDICT_STYLES: Record<FunctionChange['verdict'], Style | undefined> = {
  slower: 'red',
  faster: 'green',
  unclear: 'dim',
  added: undefined,
  removed: undefined,
};
const FAILURES_NAMED = 5;

const figure = (side: SideFigures | undefined): string => (side ? formatDuration(side.valueNs) : '–');
const estimate = ({ change }: FunctionChange): string => (change ? formatChange(change.estimate) : '');
const calls = ({ before, after }: FunctionChange): string =>
  `${formatCount(before?.calls ?? 0)} → ${formatCount(after?.calls ?? 0)}`;

function tally({ functions }: Comparison): string {
  const words = {
    slower: 'slower',
    faster: 'faster',
    unclear: 'with no clear change',
    added: 'added',
    removed: 'removed',
  };
  const parts = Object.entries(words).flatMap(([verdict, word]) => {
    const count = functions.filter((each) => each.verdict === verdict).length;
    return count > 0 || verdict === 'slower' ? [`${formatCount(count)} ${word}`] : [];
  });
  return `${parts.join(', ')}.`;
}

function outcome({ threshold, failed }: NonNullable<ComparisonView['check']>, show: (name: string) => string): string {
  const limit = `${Number((threshold * 100).toPrecision(10))}%`;
  if (failed.length === 0) return `Passed: no function is surely more than ${limit} slower.`;
  const names = failed.slice(0, FAILURES_NAMED).map(({ name }) => show(name));
  return `Failed: more than ${limit} slower, even at the low end of the interval: ${names.join(', ')}${failed.length > names.length ? ', …' : '.'}`;
}

function notesOf({ comparison, rows }: ComparisonView): Note[] {
  const { before, after, commonChange = 0, confidence, functions } = comparison;
  const notes: Note[] = [
    {
      text: `The intervals hold all at once with ${formatShare(confidence)} confidence, and allow for noise between runs.`,
    },
  ];
  if (Math.min(before.runs, after.runs) < ENOUGH_RUNS) {
    notes.push({
      text: `With fewer than ${ENOUGH_RUNS} runs a side that noise is mostly assumed, and only large changes show. More runs narrow the intervals.`,
    });
  }
  if (Math.abs(commonChange) >= NOTABLE_COMMON_CHANGE) {
    notes.push({
      text: `Most functions moved together, by about ${formatChange(commonChange)}. That may be the machine, so the intervals reach that much further.`,
      style: 'yellow',
    });
  }
  if (rows.length < functions.length)
    notes.push({
      text: `${formatCount(rows.length)} of ${countOf(functions.length, 'function')} are listed. For the rest: \`--limit all\``,
    });
  const sided = (side: string, summary: Comparison['before']): Note[] =>
    noticeNotes(summary).map((note) => ({ ...note, text: `${side}: ${note.text}` }));
  return [...caveatNotes(rows.map(caveatsOfChange)), ...notes, ...sided('Before', before), ...sided('After', after)];
}

export function comparisonLines(screen: Screen, view: ComparisonView): string[] {
  const { comparison, labels, rows, check } = view;
  const columns: Column<FunctionChange>[] = [
    nameColumn(rows, caveatsOfChange),
    { title: 'before', rank: 3, cell: ({ before }) => figure(before) },
    { title: 'after', rank: 4, cell: ({ after }) => figure(after) },
    { title: 'change', cell: (row) => ({ text: estimate(row), style: VERDICT_STYLES[row.verdict] }) },
    { title: 'interval', rank: 5, cell: intervalOf },
    {
      title: '',
      align: 'left',
      cell: ({ verdict }) => ({ text: verdict === 'unclear' ? '' : verdict, style: VERDICT_STYLES[verdict] }),
    },
    { title: 'calls', rank: 1, cell: calls },
    fileColumn((row) => row),
  ];
  return [
    ...paragraph(
      screen,
      `The ${comparison.metric} of a call, from ${labels[0]} (${sideSize(comparison.before)}) to ${labels[1]} (${sideSize(comparison.after)})`,
    ),
    '',
    ...layOut(columns, rows, screen).lines,
    '',
    ...paragraph(screen, tally(comparison), 'bold'),
    ...(check ? paragraph(screen, outcome(check, String), check.failed.length > 0 ? 'red' : 'green') : []),
    ...noteLines(screen, notesOf(view)),
  ];
}

/** Inside a code span, nothing is markup, a link or a mention. A table's cell still ends at a bare `|`. */
function codeSpan(text: string): string {
  const fence = '`'.repeat(1 + (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0));
  const padding = fence.length > 1 ? ' ' : '';
  return text && fence + padding + plain(text).replace(/(\\*)\|/g, '$1$1\\|') + padding + fence;
}

export function comparisonMarkdown(view: ComparisonView): string[] {
  const { comparison, labels, rows, check } = view;
  const escaped = (text: string): string => plain(text).replace(/[\\*_[\]<>~^&|@]/g, '\\$&');
  const table = (listed: FunctionChange[]): string[] => [
    '| Function | Before | After | Change | Interval | Calls | File |',
    '|:--|--:|--:|--:|--:|--:|:--|',
    ...listed.map((row) => {
      const change = row.verdict === 'unclear' ? estimate(row) : `**${`${estimate(row)} ${row.verdict}`.trim()}**`;
      const name = codeSpan(row.name) + escaped(marksOf(caveatsOfChange(row)));
      return `| ${[name, figure(row.before), figure(row.after), change, intervalOf(row), calls(row), codeSpan(placeOf(row))].join(' | ')} |`;
    }),
    '',
  ];
  const clear = rows.filter(({ verdict }) => verdict === 'slower' || verdict === 'faster');
  const others = rows.filter((row) => !clear.includes(row));
  return [
    `### Kronicler: ${tally(comparison).slice(0, -1)}`,
    '',
    `The ${comparison.metric} of a call, from ${codeSpan(labels[0])} (${sideSize(comparison.before)}) to ${codeSpan(labels[1])} (${sideSize(comparison.after)}).`,
    '',
    ...(check ? [outcome(check, codeSpan).replace(/^\w+:/, '**$&**'), ''] : []),
    ...(clear.length > 0 ? table(clear) : []),
    ...(others.length > 0
      ? [
          `<details><summary>${countOf(others.length, 'other function')}</summary>`,
          '',
          ...table(others),
          '</details>',
          '',
        ]
      : []),
    ...notesOf(view).map(
      ({ mark, text }) => `- ${escaped(mark ? `${mark} ${text}` : text).replace('\\@capture', '@capture')}`,
    ),
  ];
}
