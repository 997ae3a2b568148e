/** The columns of resource figures, for functions that opted in to them. A value is absent where it was not measured. */
import type { ResourceFigures } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatCount, formatShare, signedBytes } from '@kronicler/text/figures';

export interface ResourceColumn {
  key: string;
  title: string;
  value(figures: ResourceFigures): number | undefined;
  format(value: number): string;
}

// biome-ignore format: one line a column
export const RESOURCE_COLUMNS: readonly ResourceColumn[] = [
  { key: 'meanUserNs', title: 'User CPU / call', value: ({ cpu }) => cpu && cpu.userNs / cpu.calls, format: formatDuration },
  { key: 'meanSystemNs', title: 'System CPU / call', value: ({ cpu }) => cpu && cpu.systemNs / cpu.calls, format: formatDuration },
  { key: 'cpuShare', title: 'CPU / wall time', value: ({ cpu }) => cpu && (cpu.userNs + cpu.systemNs) / Math.max(1, cpu.wallNs), format: formatShare },
  { key: 'meanHeapChangeBytes', title: 'Heap / call', value: ({ heap }) => heap?.meanChangeBytes, format: signedBytes },
  { key: 'heapPeakBytes', title: 'Heap peak', value: ({ heap }) => heap?.peakBytes, format: signedBytes },
  { key: 'gcPauses', title: 'GC pauses', value: ({ gc }) => gc?.pauses, format: formatCount },
  { key: 'gcPauseNs', title: 'Time in GC', value: ({ gc }) => gc?.pauseNs, format: formatDuration },
];

export const hasResources = ({ cpu, heap, gc }: ResourceFigures): boolean => Boolean(cpu || heap || gc);

/** What must be said beside CPU time that was not measured for one thread alone. */
export function cpuCaveat(all: readonly { cpu?: { threadOnly?: true } }[]): string | undefined {
  if (!all.some(({ cpu }) => cpu && !cpu.threadOnly)) return undefined;
  return "CPU time is the whole process's, Kronicler's own threads included. Node 22.19 and later give the thread's alone.";
}
