import { callers, functionKey, type TreeNode, totals, tree } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatCount, formatShare } from '@kronicler/text/figures';
import type { Command } from '../command.ts';
import { UsageError } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { limitOf, printJson, withNamedReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { bar } from '../terminal/bars.ts';
import { print } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { fileColumn } from '../views/labels.ts';
import {
  type Caveats,
  caveatNotes,
  caveatsOf,
  hiddenNote,
  marksOf,
  type Note,
  noteLines,
  noticeNotes,
} from '../views/notes.ts';
import { type OutlineLine, outline, sumOf } from '../views/outline.ts';

const NODES_ON_SCREEN = 50;
const BAR_CELLS = 10;

type Line = OutlineLine<TreeNode>;

export const command: Command = {
  usage: '[NAME] [options]',
  about: `Shows which captured functions call which, with each path's calls added up. With NAME, shows what that
    function calls, or with --callers what calls it.

    Total is wall time. Self is total less captured callees. Busy is the time for which the call and its callees held
    the thread, so total less busy is waiting. Share is of the line above it in the tree.`,
  flags: {
    callers: { help: 'Turn the tree round: who calls NAME, and who calls them' },
    depth: { value: 'N', help: 'Show N levels' },
    limit: {
      value: 'N',
      short: 'n',
      help: `Show the N heaviest paths, or \`all\` (default: ${NODES_ON_SCREEN} in a terminal)`,
    },
    ...READER_FLAGS,
  },
  examples: ['kr tree --run last', 'kr tree checkout --depth 3', 'kr tree Db.query --callers'],
  maxArguments: 1,

  run(input) {
    const upwards = input.has('callers');
    if (upwards && input.arguments.length === 0 && !input.has('name') && !input.has('file')) {
      throw new UsageError('--callers needs a function: kr tree NAME --callers');
    }
    const depth = input.count('depth') ?? Number.POSITIVE_INFINITY;
    const limit = limitOf(input, NODES_ON_SCREEN);
    return withNamedReader(input, async (reader) => {
      const { source, filter, screen } = reader;
      const answer = await (upwards ? callers : tree)(source, filter);
      const lines = outline(answer.roots, { width: screen.width, limit, depth });
      const { functions } = await totals(source, { ...filter, names: undefined, files: undefined });
      const byFunction = new Map(functions.map((each) => [functionKey(each), caveatsOf(each)]));
      const caveats = (node: TreeNode): Caveats => ({
        ...byFunction.get(functionKey(node)),
        sampled: node.sampled,
      });
      const shown = new Set(lines.flatMap(({ node }) => node ?? []));
      if (reader.json) {
        const keep = (nodes: TreeNode[]): object[] =>
          nodes
            .filter((node) => shown.has(node))
            .map((node) => {
              const { children, ...figures } = node;
              return { ...figures, ...caveats(node), children: keep(children) };
            });
        printJson({ ...answer, roots: keep(answer.roots) });
      }
      if (lines.length === 0) return reportNothing(reader, answer);
      if (reader.json) return 0;

      const table = layOut(columnsFor(lines, answer.roots, caveats, upwards), lines, screen);
      const notes = [
        ...treeNotes(lines, shown, upwards),
        ...caveatNotes([...shown].map(caveats)),
        ...noticeNotes(answer),
      ];
      print([...table.lines, ...noteLines(screen, [...notes, ...hiddenNote(table.hidden)])]);
      return 0;
    });
  },
};

function columnsFor(
  lines: Line[],
  roots: TreeNode[],
  caveats: (node: TreeNode) => Caveats,
  upwards: boolean,
): Column<Line>[] {
  const sum = ({ node, rest }: Line, figure: (node: TreeNode) => number): number => sumOf(node ? [node] : rest, figure);
  const column = (
    title: string,
    rank: number | undefined,
    figure: (node: TreeNode) => number,
    format: (value: number) => string,
  ): Column<Line> => ({
    title,
    rank,
    cell: (line) => ({ text: format(sum(line, figure)), style: line.node ? undefined : 'dim' }),
  });
  const errors: Column<Line> = {
    title: 'errors',
    rank: 3,
    cell: (line) => ({ text: formatCount(sum(line, (node) => node.errors)).replace(/^0$/, ''), style: 'red' }),
  };
  const longestNs = roots.reduce((most, { totalNs }) => Math.max(most, totalNs), 0);
  return [
    {
      title: upwards ? 'function, called by' : 'function',
      align: 'left',
      shrink: { cut: 'middle', to: 20 },
      cell: ({ guide, node, rest }) =>
        node
          ? { before: guide, text: node.name, after: (node.recursive ? ' ↻' : '') + marksOf(caveats(node)) }
          : { before: guide, text: `… ${formatCount(rest.length)} more`, style: 'dim' },
    },
    column(
      'calls',
      7,
      (node) => node.calls,
      (calls) => (calls > 0 ? formatCount(calls) : '–'),
    ),
    ...(lines.some((line) => sum(line, (node) => node.errors) > 0) ? [errors] : []),
    column('total', undefined, (node) => node.totalNs, formatDuration),
    column('self', 5, (node) => node.selfNs, formatDuration),
    column('busy', 4, (node) => node.busyNs, formatDuration),
    column('share', 6, (node) => node.share, formatShare),
    {
      title: '',
      align: 'left',
      rank: 1,
      cell: (line) => ({ text: bar(sum(line, (node) => node.totalNs) / longestNs, BAR_CELLS), style: 'cyan' }),
    },
    fileColumn(({ node }) => node),
  ];
}

function treeNotes(lines: Line[], shown: Set<TreeNode>, upwards: boolean): Note[] {
  const any = (test: (node: TreeNode) => boolean): boolean => lines.some(({ node }) => node && test(node));
  const notes: [boolean, Note][] = [
    [upwards, { text: "Each line's figures are those of the top function, when called by that way." }],
    [
      any((node) => node.recursive),
      { mark: '↻', text: 'Recursive: the inner calls are folded into this line, and their time counts once.' },
    ],
    [
      any((node) => node.calls === 0 && !node.truncated),
      { mark: '–', text: 'No call of it ended in this range, so its times are those of its callees.' },
    ],
    [
      any((node) => node.share > 1.005),
      { text: 'A share above 100% means that the calls overlapped, or outlived their caller.' },
    ],
    [
      any((node) => node.truncated),
      { text: 'The program had more call paths than are tracked, so some calls have unknown callers.' },
    ],
    [
      lines.some(({ node }) => !node || node.children.some((child) => !shown.has(child))),
      { text: 'Some paths are left out. To see more: `kr tree NAME`, or a higher --limit or --depth' },
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, note]) => note);
}
