/** Asks a source for what a format holds, and encodes it as it comes. */
import { type Filter, type Notices, type Source, stats, tree } from '@kronicler/query';
import { usualRuns } from '@kronicler/query/statistics';
import { earlier, later } from '@kronicler/text/time';
import { callBatches, type Inexact } from './call-batches.ts';
import { encodeCsv } from './csv.ts';
import type { Chunks } from './destination.ts';
import { CALL_FIELDS, FUNCTION_FIELDS, type RecordTable } from './fields.ts';
import { encodeFolded } from './folded.ts';
import { encodeJson, encodeNdjson } from './json.ts';
import { encodeTrace } from './trace.ts';

export const FORMATS = ['csv', 'json', 'ndjson', 'parquet', 'trace', 'folded'] as const;
export type Format = (typeof FORMATS)[number];

const ENDINGS: [RegExp, Format][] = [
  [/\.csv$/i, 'csv'],
  [/(^|[\\/._-])trace\.json$|\.trace$/i, 'trace'],
  [/\.json$/i, 'json'],
  [/\.(ndjson|jsonl)$/i, 'ndjson'],
  [/\.parquet$/i, 'parquet'],
  [/\.(folded|collapsed)$/i, 'folded'],
];

export function formatOfFile(file: string): Format | undefined {
  return ENDINGS.find(([ending]) => ending.test(file))?.[1];
}

interface ExportSettings {
  format: Format;
  /** A row for each function, rather than for each call. */
  aggregate: boolean;
  exact: boolean;
  /** Of folded stacks. */
  measure: 'total' | 'busy';
  onProgress(rows: number, share: number): void;
  /** A trace leaves out the calls whose times are implausible. */
  onStrays(calls: number): void;
}

interface Export {
  chunks: Chunks;
  /** Call it once the chunks have run out. */
  outcome(): { count: number; noun: string; inexact: Inexact[]; notices: Notices; dropped: number };
}

async function encodeTable(format: Format, table: RecordTable, key: string, trailer: () => object): Promise<Chunks> {
  if (format === 'parquet') return (await import('./parquet.ts')).encodeParquet(table, trailer);
  if (format === 'json') return encodeJson(table, key, trailer);
  return format === 'csv' ? encodeCsv(table) : encodeNdjson(table);
}

export async function prepareExport(source: Source, filter: Filter, settings: ExportSettings): Promise<Export> {
  const { format, exact } = settings;
  const { functions, dropped, notices } = await stats(source, filter, { exact });
  const byFunction = { count: functions.length, noun: 'function', inexact: functions, notices, dropped };
  if (format === 'folded') {
    const answer = await tree(source, filter);
    const lines = { count: 0, noun: 'stack', notices: answer.notices };
    function* counted(): Generator<string> {
      for (const line of encodeFolded(answer.roots, settings.measure)) {
        lines.count++;
        yield line;
      }
    }
    return { chunks: counted(), outcome: () => ({ ...byFunction, ...lines }) };
  }
  if (settings.aggregate) {
    const table = { fields: FUNCTION_FIELDS, batches: [functions] };
    const chunks = await encodeTable(format, table, 'functions', () => ({ dropped, notices }));
    return { chunks, outcome: () => byFunction };
  }

  // A trace's viewer would draw decades, and lose the precision of every time, for one stray.
  const usual = format === 'trace' ? await usualRuns(source, filter) : undefined;
  if (usual?.strayCalls) settings.onStrays(usual.strayCalls);
  const stream = await source.rows(usual?.filter ?? filter);
  const { batches, tally } = callBatches(stream, (rows) => settings.onProgress(rows, rows / stream.atMost));
  const trailer = (): { dropped: number; notices: Notices } => ({ dropped, notices: stream.notices });
  return {
    chunks: usual
      ? encodeTrace(batches, originOf(usual.runs, usual.filter), trailer)
      : await encodeTable(format, { fields: CALL_FIELDS, batches }, 'calls', trailer),
    outcome: () => ({ count: tally.rows, noun: 'row', inexact: [tally], ...trailer() }),
  };
}

/** No call is before it. */
function originOf(runs: readonly { firstNs: bigint }[], { sinceNs = 0n }: Filter): bigint {
  const firsts = runs.map(({ firstNs }) => firstNs);
  return later(firsts.reduce(earlier, firsts[0] ?? 0n), sinceNs);
}
