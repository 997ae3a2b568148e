import { countOf } from '@kronicler/text/figures';
import {
  type Chunks,
  FORMATS,
  type Format,
  formatOfFile,
  holdsContent,
  prepareExport,
  streamOut,
  streamToFiles,
} from '@kronicler/transfer/export';
import { type Command, Failure } from '../command.ts';
import { type Input, UsageError } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { showProgress } from '../terminal/progress.ts';
import { warn } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';
import { caveatNotes, caveatsOf, noticeNotes, warnOfNotes } from '../views/notes.ts';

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
      const job = await prepareExport(reader.source, reader.filter, {
        format,
        aggregate: input.has('aggregate'),
        exact: input.has('exact'),
        measure: input.has('busy') ? 'busy' : 'total',
        onProgress: progress.update,
        onStrays: (calls) =>
          warn(`left out ${countOf(calls, 'call')} with an implausible time. --since and --until can take them in.`),
      });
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
      warnOfNotes([...caveatNotes(outcome.inexact.map(caveatsOf)), ...noticeNotes(outcome)]);
      return 0;
    });
  },
};

function chooseFormat(input: Input, file: string | undefined): Format {
  const stated = (input.text('format') as Format | undefined) ?? (input.has('json') ? 'json' : undefined);
  const format = stated ?? (file === undefined ? 'csv' : formatOfFile(file));
  if (!format) throw new UsageError(`the ending of "${file}" names no format. Add --format: ${FORMATS.join(', ')}.`);
  input.goesWith('aggregate', 'CSV, JSON, NDJSON or Parquet', format !== 'trace' && format !== 'folded');
  input.goesWith('exact', '--aggregate', input.has('aggregate'));
  input.goesWith('busy', '--format folded', format === 'folded');
  input.goesWith('bom', 'CSV', format === 'csv');
  return format;
}

async function* finishCsv(chunks: Chunks, withBom: boolean, toTerminal: boolean): AsyncGenerator<string> {
  if (withBom) yield '\uFEFF';
  // CSV has no way to escape a control character, which a terminal would obey.
  for await (const chunk of chunks) yield toTerminal ? String(chunk).split('\n').map(plain).join('\n') : String(chunk);
}
