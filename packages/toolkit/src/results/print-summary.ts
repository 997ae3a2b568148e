/** The table and the tree as plain text, for a console or a log. `kr` has the ones that fit a terminal. */

import type { FunctionStats, TreeNode } from '@kronicler/query';
import { checkKeys } from '@kronicler/runtime/check-keys';
import { formatDuration } from '@kronicler/text/duration';
import { formatCount } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import type { Results } from './results.ts';

export interface SummaryOptions {
  /** The default is `table`. */
  view?: 'table' | 'tree';
  /** Is given the whole text. The default is `console.log`. */
  print?: (text: string) => unknown;
}

const label = ({ name, sampled }: FunctionStats | TreeNode): string => plain(name) + (sampled ? ' ~' : '');

function tableRows(functions: FunctionStats[]): string[][] {
  return [
    ['Function', 'Calls', 'Errors', 'Total', 'Self', 'Mean', 'p50', 'p95', 'p99', 'Max'],
    ...functions.map((stats) => {
      const times = [stats.totalNs, stats.selfNs, stats.meanNs, stats.p50Ns, stats.p95Ns, stats.p99Ns, stats.maxNs];
      return [label(stats), formatCount(stats.calls), formatCount(stats.errors), ...times.map(formatDuration)];
    }),
  ];
}

function treeRows(nodes: TreeNode[], indent?: string): string[][] {
  return nodes.flatMap((node, at) => {
    const isLast = at === nodes.length - 1;
    const branch = indent === undefined ? '' : indent + (isLast ? '└─ ' : '├─ ');
    return [
      [branch + label(node), formatCount(node.calls), ...[node.totalNs, node.selfNs, node.busyNs].map(formatDuration)],
      ...treeRows(node.children, indent === undefined ? '' : indent + (isLast ? '   ' : '│  ')),
    ];
  });
}

function layOut(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  const pad = (cell: string, column: number): string => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column]);
  return rows.map((row) => row.map(pad).join('  '));
}

export function printSummary({ functions, roots, dropped }: Results, options: SummaryOptions = {}): void {
  checkKeys(options, ['view', 'print'], 'summary');
  const { view = 'table', print = console.log } = options;
  if (view !== 'table' && view !== 'tree') throw new TypeError('summary: "view" must be "table" or "tree".');
  const rows =
    view === 'table' ? tableRows(functions) : [['Function', 'Calls', 'Total', 'Self', 'Busy'], ...treeRows(roots)];
  const lines = functions.length > 0 ? layOut(rows) : ['No calls have been captured.'];
  if (functions.some(({ sampled }) => sampled)) lines.push('~ Sampled: times are estimated from a share of the calls.');
  if (dropped > 0) lines.push(`${formatCount(dropped)} calls were dropped, and are in no figure.`);
  print(lines.join('\n'));
}
