/** The report's tables as CSV, by file name. A table with no rows is left out. */
import { startOf } from '@kronicler/dashboard/grid';
import { hasResources, RESOURCE_COLUMNS } from '@kronicler/dashboard/resources';
import type { Chunks } from '@kronicler/transfer/export';
import { encodeCsv, type Fields, FUNCTION_FIELDS } from '@kronicler/transfer/export';
import type { ReportFigures } from './figures.ts';

const NAMED: Fields = { name: 'text', file: 'text' };

export function csvTables({
  stats,
  top,
  grid,
  points,
  errors,
  stalls,
}: ReportFigures): [name: string, chunks: Chunks][] {
  const tables: Record<string, [Fields, object[]]> = {
    'functions.csv': [
      Object.fromEntries(Object.entries(FUNCTION_FIELDS).filter(([, kind]) => kind !== 'json')),
      stats.functions,
    ],
    'calls-over-time.csv': [
      { startNs: 'time', calls: 'whole', errors: 'whole', selfNs: 'real', sampled: 'switch' },
      points.map(
        (point, at) => point ?? { startNs: BigInt(startOf(grid, at)) * 1_000_000n, calls: 0, errors: 0, selfNs: 0 },
      ),
    ],
    'histograms.csv': [
      { ...NAMED, fromNs: 'whole', toNs: 'whole', calls: 'whole', sampled: 'switch' },
      top.flatMap(({ name, file, sampled, histogram = [] }) =>
        histogram.map((bucket) => ({ name, file, sampled, ...bucket })),
      ),
    ],
    'resources.csv': [
      { ...NAMED, ...Object.fromEntries(RESOURCE_COLUMNS.map(({ key }) => [key, 'real'])) },
      stats.functions.filter(hasResources).map((each) => ({
        ...each,
        ...Object.fromEntries(RESOURCE_COLUMNS.map(({ key, value }) => [key, value(each)])),
      })),
    ],
    'errors.csv': [
      { ...NAMED, type: 'text', message: 'text', count: 'whole', firstNs: 'time', lastNs: 'time' },
      errors,
    ],
    'stuck-threads.csv': [
      { startNs: 'time', heldNs: 'whole', run: 'text', host: 'text', stack: 'text' },
      stalls.map(({ run, stack, ...stall }) => ({
        ...stall,
        run: run.id,
        host: run.host,
        stack: stack.map(({ name }) => name).join(' > '),
      })),
    ],
  };
  return Object.entries(tables)
    .filter(([, [, rows]]) => rows.length > 0)
    .map(([name, [fields, rows]]) => [name, encodeCsv({ fields, batches: [rows] })]);
}
