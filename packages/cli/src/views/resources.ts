/** CPU, heap and collection figures, for the functions and calls that opted in to them. */
import { cpuCaveat, hasResources } from '@kronicler/dashboard/resources';
import type { FunctionStats, RowDetails } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount, formatShare, signedBytes } from '@kronicler/text/figures';
import type { Screen } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { nameColumn } from './labels.ts';
import { noteLines } from './notes.ts';

/** A second table, after an empty line, of the functions that have such figures. They are means over a call. */
export function resourceLines(screen: Screen, all: FunctionStats[]): string[] {
  const rows = all.filter(hasResources);
  if (rows.length === 0) return [];
  function column<Part extends 'cpu' | 'heap' | 'gc'>(
    part: Part,
    title: string,
    rank: number,
    text: (figures: NonNullable<FunctionStats[Part]>) => string,
  ): Column<FunctionStats>[] {
    const cell = ({ [part]: figures }: FunctionStats): string => (figures ? text(figures) : '');
    return rows.some((row) => row[part]) ? [{ title, rank, cell }] : [];
  }
  const columns = [
    nameColumn(rows, () => ({})),
    ...column('cpu', 'user/call', 6, ({ userNs, calls }) => formatDuration(userNs / calls)),
    ...column('cpu', 'system/call', 2, ({ systemNs, calls }) => formatDuration(systemNs / calls)),
    ...column('cpu', 'CPU/wall', 7, ({ userNs, systemNs, wallNs }) => formatShare((userNs + systemNs) / wallNs)),
    ...column('heap', 'heap/call', 5, ({ meanChangeBytes }) => signedBytes(meanChangeBytes)),
    ...column('heap', 'heap peak', 3, ({ peakBytes }) => signedBytes(peakBytes)),
    ...column('gc', 'GCs', 1, ({ pauses }) => formatCount(pauses)),
    ...column('gc', 'in GC', 4, ({ pauseNs }) => formatDuration(pauseNs)),
  ];
  const caveat = cpuCaveat(rows);
  return ['', ...layOut(columns, rows, screen).lines, ...noteLines(screen, caveat ? [{ text: caveat }] : [])];
}

/** What was recorded about one call, as labelled lines. */
export function describeDetails(details: RowDetails | undefined, durationNs: number): [label: string, text: string][] {
  const { args, marks, error, cpu, heap, gc } = details ?? {};
  const lines: [string, string][] = [];
  if (args) lines.push(['args', args.join(', ') || 'none']);
  if (error) lines.push(['threw', `${error.type}: ${error.message}`]);
  if (marks?.length)
    lines.push(['marks', marks.map(({ name, atNs }) => `${name} at ${formatDuration(atNs)}`).join(', ')]);
  if (cpu) {
    const efficiency = formatShare((cpu.userNs + cpu.systemNs) / Math.max(1, durationNs));
    lines.push([
      'cpu',
      `${formatDuration(cpu.userNs)} user, ${formatDuration(cpu.systemNs)} system, ${efficiency} of wall time${cpu.threadOnly ? '' : ', in all threads'}`,
    ]);
  }
  if (heap) lines.push(['heap', `${signedBytes(heap.changeBytes)}, peak ${signedBytes(heap.peakBytes)}`]);
  if (gc) lines.push(['gc', `${countOf(gc.pauses, 'pause')}, ${formatDuration(gc.pauseNs)}`]);
  return lines;
}
