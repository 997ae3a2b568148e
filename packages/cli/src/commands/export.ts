import { type Filter, type Notices, stats, tree } from '@kronicler/query';
import { usualRuns } from '@kronicler/query/statistics/strays';
import { countOf } from '@kronicler/text/figures';
import { earlier, later } from '@kronicler/text/time';
import { callBatches } from '@kronicler/transfer/export/call-batches';
import { encodeCsv } from '@kronicler/transfer/export/csv';
import { type Chunks, holdsContent, streamOut, streamToFiles } from '@kronicler/transfer/export/destination';
import { CALL_FIELDS, FUNCTION_FIELDS, type RecordTable } from '@kronicler/transfer/export/fields';
import { encodeFolded } from '@kronicler/transfer/export/folded';
import { encodeJson, encodeNdjson } from '@kronicler/transfer/export/json';
import { encodeTrace } from '@kronicler/transfer/export/trace';
import { type Command, Failure, UsageError } from '../command.ts';
import type { Input } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { type Reader, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { type Progress, showProgress } from '../terminal/progress.ts';
import { warn } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';
import { type Caveats, caveatNotes, caveatsOf, noticeNotes, warnOfNotes } from '../views/notes.ts';

const FORMATS = ['csv', 'json', 'ndjson', 'parquet', 'trace', 'folded'] as const;
type Format = (typeof FORMATS)[number];

const ENDINGS: [RegExp, Format][] = [
  [/\.csv$/i, 'csv'],
  [/(^|[\\/._-])trace\.json$|\.trace$/i, 'trace'],
  [/\.json$/i, 'json'],
  [/\.(ndjson|jsonl)$/i, 'ndjson'],
  [/\.parquet$/i, 'parquet'],
  [/\.(folded|collapsed)$/i, 'folded'],
];

interface Export {
  chunks: Chunks;
  /** Call it once the chunks have run out. */
  outcome(): { count: number; noun: string; caveats: Caveats[]; notices: Notices; dropped: number };
}

export const command: Command = {
  usage: '[FILE] [options]',
  about: `Writes the stored calls, a row each, to FILE or to standard output. The format follows FILE's ending:
    .csv, .json, .ndjson, .parquet, .trace.json (Chrome trace events, for Perfetto) or .folded (for flame graphs).

    \`kr import\` reads the first four back.`,
  flags: {
    format: { value: 'FORMAT', choices: FORMATS, help: 'Whatever the ending (default: csv)' },
    out: { value: 'FILE', short: 'o', help: 'The same as FILE' },
    aggregate: { help: 'A row for each function, with the figures of `kr stats`' },
    exact: { help: 'With --aggregate: scan the rows for exact percentiles' },
    busy: { help: 'With folded stacks: leave out the time spent waiting' },
    bom: { help: 'Start a CSV with a byte-order mark, which Excel needs for names beyond ASCII' },
    ...READER_FLAGS,
    json: { help: 'The same as --format json' },
  },
  examples: [
    'kr export calls.parquet --since 7d',
    'kr export functions.csv --aggregate',
    'kr export last.trace.json --run last',
    'kr export --format folded | flamegraph.pl > flames.svg',
  ],
  maxArguments: 1,

  run(input) {
    if (input.has('out') && input.arguments.length > 0) throw new UsageError('give FILE or --out, not both.');
    const named = input.text('out') ?? input.arguments[0];
    const file = named === '-' ? undefined : named;
    const format = chooseFormat(input, file);
    const toTerminal = !file && process.stdout.isTTY;
    if (format === 'parquet' && toTerminal)
      throw new UsageError('Parquet is not text. Name a file: kr export calls.parquet');

    return withReader(input, async (reader) => {
      const progress = showProgress('Exporting', toTerminal ? undefined : process.stderr);
      const job = await prepare(reader, input, format, progress);
      const chunks = format === 'csv' ? finishCsv(job.chunks, input.has('bom'), toTerminal) : job.chunks;
      async function* unlessEmpty(path: string): AsyncGenerator<string | Uint8Array> {
        yield* chunks;
        if (job.outcome().count > 0 || !holdsContent(path)) return;
        progress.end();
        await reportNothing(reader, job.outcome());
        throw new Failure(`there was nothing to export, so ${path} was left as it is.`);
      }
      await (file ? streamToFiles([[file, unlessEmpty(file)]]) : streamOut(chunks)).finally(progress.end);
      const outcome = job.outcome();
      if (outcome.count === 0) return reportNothing(reader, outcome);
      if (file) warn(`wrote ${countOf(outcome.count, outcome.noun)} to ${file}.`);
      warnOfNotes([...caveatNotes(outcome.caveats), ...noticeNotes(outcome)]);
      return 0;
    });
  },
};

function chooseFormat(input: Input, file: string | undefined): Format {
  const stated = (input.text('format') as Format | undefined) ?? (input.has('json') ? 'json' : undefined);
  const format = stated ?? (file === undefined ? 'csv' : ENDINGS.find(([ending]) => ending.test(file))?.[1]);
  if (!format) throw new UsageError(`the ending of "${file}" names no format. Add --format: ${FORMATS.join(', ')}.`);
  const misfits: [flag: string, fits: boolean, needs: string][] = [
    ['aggregate', format !== 'trace' && format !== 'folded', 'CSV, JSON, NDJSON or Parquet'],
    ['exact', input.has('aggregate'), '--aggregate'],
    ['busy', format === 'folded', '--format folded'],
    ['bom', format === 'csv', 'CSV'],
  ];
  for (const [flag, fits, needs] of misfits)
    if (input.has(flag) && !fits) throw new UsageError(`--${flag} goes with ${needs}.`);
  return format;
}

async function* finishCsv(chunks: Chunks, withBom: boolean, toTerminal: boolean): AsyncGenerator<string> {
  if (withBom) yield '\uFEFF';
  // CSV has no way to escape a control character, which a terminal would obey.
  for await (const chunk of chunks) yield toTerminal ? String(chunk).split('\n').map(plain).join('\n') : String(chunk);
}

async function encodeTable(format: Format, table: RecordTable, key: string, trailer: () => object): Promise<Chunks> {
  if (format === 'parquet') return (await import('@kronicler/transfer/export/parquet')).encodeParquet(table, trailer);
  if (format === 'json') return encodeJson(table, key, trailer);
  return format === 'csv' ? encodeCsv(table) : encodeNdjson(table);
}

async function prepare({ source, filter }: Reader, input: Input, format: Format, progress: Progress): Promise<Export> {
  const { functions, dropped, notices } = await stats(source, filter, { exact: input.has('exact') });
  const byFunction = { count: functions.length, noun: 'function', caveats: functions.map(caveatsOf), notices, dropped };
  if (format === 'folded') {
    const answer = await tree(source, filter);
    const lines = { count: 0, noun: 'stack', notices: answer.notices };
    function* counted(): Generator<string> {
      for (const line of encodeFolded(answer.roots, input.has('busy') ? 'busy' : 'total')) {
        lines.count++;
        yield line;
      }
    }
    return { chunks: counted(), outcome: () => ({ ...byFunction, ...lines }) };
  }
  if (input.has('aggregate')) {
    const table = { fields: FUNCTION_FIELDS, batches: [functions] };
    return {
      chunks: await encodeTable(format, table, 'functions', () => ({ dropped, notices })),
      outcome: () => byFunction,
    };
  }

  const trace = format === 'trace' ? await traceRange({ source, filter }) : undefined;
  const stream = await source.rows(trace?.filter ?? filter);
  const { batches, tally } = callBatches(stream, (rows) => progress.update(rows, rows / stream.atMost));
  const trailer = (): { dropped: number; notices: Notices } => ({ dropped, notices: stream.notices });
  return {
    chunks: trace
      ? encodeTrace(batches, trace.originNs, trailer)
      : await encodeTable(format, { fields: CALL_FIELDS, batches }, 'calls', trailer),
    outcome: () => ({ count: tally.rows, noun: 'row', caveats: [tally.caveats], ...trailer() }),
  };
}

/** A viewer would draw decades, and lose the precision of every time, for one stray. No call is before the origin. */
async function traceRange(reader: Pick<Reader, 'source' | 'filter'>): Promise<{ filter: Filter; originNs: bigint }> {
  const { runs, filter, strayCalls } = await usualRuns(reader.source, reader.filter);
  if (strayCalls > 0) {
    warn(`left out ${countOf(strayCalls, 'call')} with an implausible time. --since and --until can take them in.`);
  }
  const firsts = runs.map(({ firstNs }) => firstNs);
  return { filter, originNs: later(firsts.reduce(earlier, firsts[0] ?? 0n), filter.sinceNs ?? 0n) };
}
