/** How functions and runs are named on screen. */
import type { FunctionId, RunLabels } from '@kronicler/query';
import type { Screen, Style } from '../terminal/screen.ts';
import type { Column } from '../terminal/table.ts';
import { plain, wrap } from '../terminal/text.ts';
import { type Caveats, marksOf } from './notes.ts';

type Located = FunctionId & { line?: number };

export function placeOf({ file, line }: Located): string {
  return file && line ? `${file}:${line}` : file;
}

export function describeRun({ id, service, release, host, threadId }: Omit<RunLabels, 'startedNs'>): string {
  const labels = [`${service} ${release}`.trim(), host && `on ${host}`].filter(Boolean).join(' ');
  return `run ${id}${threadId ? `, thread ${threadId}` : ''}${labels && ` (${labels})`}`;
}

/** A NAME argument as it must be typed in a shell. */
export function asArgument(name: string): string {
  return /^\w[\w./-]*$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
}

/** Functions that share a name get enough of their file to tell them apart, since the file's column may not fit. */
export function nameColumn<Row extends FunctionId>(rows: readonly Row[], caveats: (row: Row) => Caveats): Column<Row> {
  const filesByName = new Map<string, Set<string>>();
  for (const { name, file } of rows) filesByName.set(name, (filesByName.get(name) ?? new Set()).add(file));
  const distinct = ({ name, file }: Row): string => {
    const files = [...(filesByName.get(name) ?? [])];
    if (files.length < 2 || !file) return name;
    const base = file.slice(file.lastIndexOf('/') + 1);
    return `${name} (${files.some((other) => other !== file && `/${other}`.endsWith(`/${base}`)) ? file : base})`;
  };
  return {
    title: 'function',
    align: 'left',
    shrink: { cut: 'middle', to: 18 },
    cell: (row) => ({ text: distinct(row), after: marksOf(caveats(row)) }),
  };
}

/** The first column to go. */
export function fileColumn<Row>(located: (row: Row) => Located | undefined): Column<Row> {
  return {
    title: 'file',
    align: 'left',
    rank: 0,
    quiet: true,
    shrink: { cut: 'start', to: 18 },
    cell: (row) => ({ text: placeOf(located(row) ?? { file: '', name: '' }), style: 'dim' }),
  };
}

/** Text that may hold users' words, wrapped to the screen. */
export function paragraph(screen: Screen, text: string, style?: Style, indent = ''): string[] {
  return wrap(plain(text), screen.width - indent.length).map((line) => indent + screen.paint(style, line));
}
