import { readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { retentionOf } from '@kronicler/store/writing';
import { countOf } from '@kronicler/text/figures';
import { formatLocalTime, parseTime } from '@kronicler/text/time';
import { checkEncoding, type Imported, importFiles, parseMark } from '@kronicler/transfer/import';
import type { Command } from '../command.ts';
import { UsageError } from '../input.ts';
import { asFailure, printJson, storeDirOf } from '../reader.ts';
import { DIR_FLAG, JSON_FLAG } from '../reader-flags.ts';
import { showProgress } from '../terminal/progress.ts';
import { print, screenOf, warn } from '../terminal/screen.ts';
import { paragraph } from '../views/labels.ts';
import { noteLines } from '../views/notes.ts';

export const command: Command = {
  usage: 'FILE... [options]',
  about: `Adds calls to the store from a CSV, JSON, NDJSON or Parquet file that \`kr export\` wrote, or from the JSON of
    the Python Kronicler's /logs route. The format is told from the content, gzip is undone, and - is standard input.

    A row needs only name, start and durationNs. If any row is bad, its line is named and nothing is imported.`,
  flags: {
    ...JSON_FLAG,
    ...DIR_FLAG,
    service: { value: 'NAME', help: 'Label the calls with this service' },
    release: { value: 'NAME', help: 'Label the calls with this release' },
    encoding: { value: 'NAME', help: 'The code page of a file that is not Unicode, such as windows-1252' },
    decimal: { value: 'MARK', help: 'What marks decimals, where the numbers do not show it: point or comma' },
    start: {
      value: 'TIME',
      help: 'Move the starts that read as the 1970s, so that the first of them is then',
    },
    'skip-known': { help: 'Leave out the calls that the store has already, and import the rest' },
    force: { help: 'Import even calls that the store has already, or more than it has room for' },
  },
  examples: ['kr import calls.parquet', 'curl -s localhost:8000/logs | kr import - --service shop --skip-known'],
  maxArguments: Number.POSITIVE_INFINITY,

  async run(input) {
    if (input.arguments.length === 0) throw new UsageError('name the file to import, or - for standard input.');
    const dir = storeDirOf(input);
    const settings = {
      dir,
      retention: retentionOf(readRuntimeSettings(process.env, warn).retention),
      service: input.text('service'),
      release: input.text('release'),
      encoding: input.parsed('encoding', checkEncoding),
      decimalMark: input.parsed('decimal', parseMark),
      startNs: input.parsed('start', parseTime),
      force: input.has('force'),
      skipKnown: input.has('skip-known'),
      beginProgress: () => showProgress('Importing', process.stderr),
    };
    try {
      report(await importFiles(input.arguments, settings), dir, input.has('json'));
    } catch (error) {
      throw asFailure(error);
    }
    return 0;
  },
};

function report({ summary, skipped, warnings }: Imported, dir: string, json: boolean): void {
  const { rows, functions, firstNs, lastNs } = summary;
  if (json) {
    printJson({ dir, rows, skipped, functions: functions.size, firstNs, lastNs, warnings });
    return;
  }
  const screen = screenOf(process.stdout);
  const imported =
    firstNs === undefined || lastNs === undefined
      ? 'There were no rows to import.'
      : `Imported ${countOf(rows, 'row')} of ${countOf(functions.size, 'function')}, from ${formatLocalTime(firstNs)} to ${formatLocalTime(lastNs)}, into ${dir}.`;
  print([
    ...paragraph(screen, skipped > 0 ? `${imported} Skipped ${countOf(skipped, 'known call')}.` : imported),
    ...noteLines(
      screen,
      warnings.map((text) => ({ text, style: 'yellow' })),
    ),
  ]);
}
