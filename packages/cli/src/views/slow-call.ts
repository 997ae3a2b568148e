/** One slow call and the calls inside it, and a stuck thread. */
import type { CallNode, FunctionId, FunctionStats, SlowCall, StallReport } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatAmount, formatCount, formatShare } from '@kronicler/text/figures';
import { describeOmitted } from '@kronicler/text/left-out';
import { formatLocalTime } from '@kronicler/text/time';
import { span } from '../terminal/bars.ts';
import type { Screen } from '../terminal/screen.ts';
import { type Cell, type Column, layOut } from '../terminal/table.ts';
import { plain, shorten, widthOf } from '../terminal/text.ts';
import { type CallGroup, culpritOf, groupCalls } from './call-groups.ts';
import { describeRun, fileColumn, paragraph, placeOf } from './labels.ts';
import { type Caveats, marksOf } from './notes.ts';
import { fitGuide, heaviest, type OutlineLine, outline, sumOf } from './outline.ts';
import { describeDetails } from './resources.ts';

const INDENT = '   ';
/** A tree shows at least the first of these numbers of lines, and up to the second of those that matter. */
const [FEW_LINES, MANY_LINES] = [7, 18];
const MATTERS_SHARE = 0.01;
const CALLERS_SHOWN = 4;
const STALL_CALLS = 12;
/** A call is unusual from this many times its function's median. */
const UNUSUAL = 3;

type Line = OutlineLine<CallGroup>;

export interface SlowCallView {
  screen: Screen;
  /** The figures of a function over the same range, for what is usual. */
  statsOf(id: FunctionId): FunctionStats | undefined;
  /** Every call inside gets a line of its own. */
  full: boolean;
  /** Collects the caveats of the lines shown, for the notes. */
  caveats: Caveats[];
}

const indented = (screen: Screen): Screen => ({ ...screen, width: screen.width - INDENT.length });

/** `undefined` for a function with too few calls to have a usual time. */
function usualNs(view: SlowCallView, id: FunctionId): number | undefined {
  const stats = view.statsOf(id);
  return stats && stats.timedCalls >= 3 ? stats.p50Ns : undefined;
}

function nameCell(view: SlowCallView, { guide, node, rest }: Line, culprit: CallNode): Cell {
  if (!node)
    return { before: guide, text: `… ${formatCount(sumOf(rest, ({ calls }) => calls.length))} more`, style: 'dim' };
  const { calls } = node;
  const caveats = {
    sampled: calls.some(({ weight }) => weight > 1),
    returnedPromise: calls.some(({ returnedPromise }) => returnedPromise),
    unfinished: calls.some(({ unfinished }) => unfinished),
  };
  view.caveats.push(caveats);
  const after = `${calls.length > 1 ? ` ×${formatCount(calls.length)}` : ''}${calls[0].error ? ' threw' : ''}${marksOf(caveats)}`;
  return {
    before: guide,
    text: calls[0].name,
    after,
    style: calls[0].error ? 'red' : calls.includes(culprit) ? 'yellow' : undefined,
  };
}

function waterfall(view: SlowCallView, root: SlowCall, lines: Line[], culprit: CallNode): string[] {
  const screen = indented(view.screen);
  const callsOn = ({ node, rest }: Line): CallNode[] => node?.calls ?? rest.flatMap(({ calls }) => calls);
  const duration = (title: string, key: 'durationNs' | 'selfNs' | 'busyNs', rank?: number): Column<Line> => ({
    title,
    rank,
    cell: (line) => ({
      text: formatDuration(sumOf(callsOn(line), (call) => call[key])),
      style: line.node ? undefined : 'dim',
    }),
  });
  const cells = screen.width < 90 ? 12 : screen.width < 130 ? 20 : 32;
  const timeline = (line: Line): Cell => {
    if (!line.node) return '';
    const { calls, totalNs } = line.node;
    const offsets = calls.map(({ startNs }) => Number(startNs - root.startNs));
    const fromNs = Math.min(...offsets);
    const toNs = Math.max(...offsets.map((offset, index) => offset + calls[index].durationNs));
    const isSparse = totalNs < (toNs - fromNs) / 2;
    const fill = isSparse ? '·' : sumOf(calls, ({ busyNs }) => busyNs) >= totalNs / 2 ? '█' : '░';
    const wholeNs = Math.max(1, root.durationNs);
    return {
      text: span(fromNs / wholeNs, toNs / wholeNs, cells, fill),
      style: calls.includes(culprit) ? 'yellow' : 'cyan',
    };
  };
  const usual = ({ node }: Line): Cell => {
    const ns = node && usualNs(view, node.calls[0]);
    return { text: node && ns !== undefined ? formatDuration(ns * node.calls.length) : '', style: 'dim' };
  };
  const columns: Column<Line>[] = [
    { title: 'call', align: 'left', shrink: { cut: 'middle', to: 18 }, cell: (line) => nameCell(view, line, culprit) },
    duration('total', 'durationNs'),
    { title: 'usual', rank: 2, cell: usual },
    duration('self', 'selfNs', 4),
    duration('busy', 'busyNs', 3),
    { title: 'timeline', align: 'left', rank: 1, cell: timeline },
    fileColumn(({ node }) => node?.calls[0]),
  ];
  return layOut(columns, lines, screen).lines.map((line) => INDENT + line);
}

function verdict(root: SlowCall): string {
  const { call, calls, selfNs, waitingNs } = culpritOf(root);
  const subject = calls === 1 ? call.name : `${countOf(calls, 'call')} of ${call.name}`;
  const isWaiting = waitingNs > selfNs / 2;
  const ns = isWaiting ? waitingNs : selfNs - waitingNs;
  const share =
    ns <= root.durationNs ? `${formatShare(ns / Math.max(1, root.durationNs))} of the call` : 'side by side';
  return `${subject} ${isWaiting ? 'waited' : 'held the thread'} for ${formatDuration(ns)}, ${share}. ${describeOmitted(root)}`.trimEnd();
}

function heading(screen: Screen, lead: string, title: string, figure: string, when: string): string[] {
  const name = shorten(plain(title), Math.max(8, screen.width - lead.length - figure.length - 2), 'middle');
  const line = `${lead}${screen.paint('bold', name)}  ${screen.paint('bold', figure)}`;
  if (widthOf(`${lead}${name}  ${figure}  ${when}`) <= screen.width) return [`${line}  ${when}`];
  return [line, ...paragraph(screen, when, undefined, INDENT)];
}

function linesOf(call: SlowCall, { screen, full }: SlowCallView): Line[] {
  const { width } = indented(screen);
  const groups = groupCalls(call, !full);
  if (full) return outline(groups, { width });
  const matter = [...heaviest(groups, MANY_LINES)].filter(({ totalNs }) => totalNs >= call.durationNs * MATTERS_SHARE);
  return outline(groups, { width, limit: Math.max(FEW_LINES, matter.length) });
}

export function slowCallLines(view: SlowCallView, call: SlowCall, rank: number): string[] {
  const { screen } = view;
  const median = usualNs(view, call);
  const times =
    median && call.durationNs >= UNUSUAL * median ? `, ${formatAmount(call.durationNs / median)}× its median` : '';
  const callers = call.callers.map(({ name }) => name);
  const from = callers.length > CALLERS_SHOWN ? ['…', ...callers.slice(-CALLERS_SHOWN)] : callers;
  const context = [placeOf(call), from.length > 0 && `from ${from.join(' > ')}`, describeRun(call.run)].filter(Boolean);

  const lines = linesOf(call, view);
  const details = lines.flatMap(({ node }) => {
    const longest = node?.calls.reduce((a, b) => (b.durationNs > a.durationNs ? b : a));
    if (!node || !longest) return [];
    const owner = longest === call ? '' : `${longest.name}${node.calls.length > 1 ? ' (longest)' : ''} `;
    return describeDetails(longest.details, longest.durationNs).flatMap(([label, text]) =>
      paragraph(
        screen,
        `${owner}${label}: ${view.full ? text : shorten(text, 300)}`,
        label === 'threw' ? 'red' : undefined,
        INDENT,
      ),
    );
  });
  return [
    ...heading(
      screen,
      `${rank}. `.padEnd(INDENT.length),
      call.name,
      formatDuration(call.durationNs),
      `at ${formatLocalTime(call.startNs, 'millisecond')}${times}`,
    ),
    ...paragraph(screen, context.join(', '), 'dim', INDENT),
    ...waterfall(view, call, lines, culpritOf(call).call),
    ...details,
    ...paragraph(screen, verdict(call), 'yellow', INDENT),
  ];
}

export function stallLines(screen: Screen, stall: StallReport, full: boolean): string[] {
  const { run, startNs, heldNs, stack, omitted = 0 } = stall;
  const cut = full ? 0 : Math.max(0, stack.length - STALL_CALLS);
  const half = (stack.length - cut) / 2;
  const shown = cut + omitted === 0 ? stack : [...stack.slice(0, half), undefined, ...stack.slice(-half)];
  const rows = shown.map((call, depth) => ({
    call,
    guide: depth === 0 ? '' : fitGuide(`${'  '.repeat(depth - 1)}└ `, screen.width),
  }));
  const columns: Column<(typeof rows)[number]>[] = [
    {
      title: 'stack',
      align: 'left',
      shrink: { cut: 'middle', to: 24 },
      cell: ({ call, guide }) => ({
        before: guide,
        text: call?.name ?? `… ${formatCount(cut + omitted)} more`,
        style: call === stack.at(-1) ? 'red' : undefined,
      }),
    },
    {
      title: 'running for',
      cell: ({ call }) => (call?.elapsedNs === undefined ? '' : formatDuration(call.elapsedNs)),
    },
    fileColumn(({ call }) => call),
  ];
  return [
    ...paragraph(
      screen,
      `Stuck thread: held for at least ${formatDuration(heldNs)} from ${formatLocalTime(startNs, 'millisecond')}`,
      'red',
    ),
    ...paragraph(screen, describeRun(run), 'dim', INDENT),
    ...layOut(columns, rows, indented(screen)).lines.map((line) => INDENT + line),
  ];
}
