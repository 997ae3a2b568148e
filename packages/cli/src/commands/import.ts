import { randomBytes } from 'node:crypto';
import { functionKey, openStore } from '@kronicler/query';
import { countOf } from '@kronicler/query/figures';
import { formatLocalTime, parseTime } from '@kronicler/query/time';
import { beginImport } from '@kronicler/store/import';
import type { CallRecord } from '../call-record.ts';
import { type Command, Failure, UsageError } from '../command.ts';
import { BadInput } from '../import/bad-input.ts';
import type { Observations } from '../import/cell-values.ts';
import { checkRow } from '../import/check-row.ts';
import { checkEncoding } from '../import/decoding.ts';
import { fileRows } from '../import/file-rows.ts';
import { createLoader } from '../import/loader.ts';
import type { Input } from '../input.ts';
import { asFailure, printJson, storeDirOf } from '../reader.ts';
import { DIR_FLAG, JSON_FLAG } from '../reader-flags.ts';
import { showProgress } from '../terminal/progress.ts';
import { print, screenOf } from '../terminal/screen.ts';
import { paragraph } from '../views/labels.ts';
import { noteLines } from '../views/notes.ts';

/** No machine has been up for so long, and nobody's calls are so old. */
const MONOTONIC_BEFORE_NS = BigInt(Date.UTC(1990, 0)) * 1_000_000n;

/** What has been read so far, of all the files. */
interface Reading extends Observations {
  rows: number;
  functions: Set<string>;
  firstNs?: bigint;
  lastNs?: bigint;
  /** How many starts came from a monotonic clock, and what is added to those. A file can mix the two clocks. */
  monotonic: number;
  shiftNs?: bigint;
  /** The first and last calls of the files before this one. */
  ends: Set<string>;
}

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
    start: {
      value: 'TIME',
      help: 'Move the starts that read as the 1970s, so that the first of them is then',
    },
    force: { help: 'Import even if the store seems to hold these calls already' },
  },
  examples: ['kr import calls.parquet', 'curl -s localhost:8000/logs | kr import - --service shop'],
  maxArguments: Number.POSITIVE_INFINITY,

  async run(input) {
    if (input.arguments.length === 0) throw new UsageError('name the file to import, or - for standard input.');
    const dir = storeDirOf(input);
    const reading: Reading = { rows: 0, functions: new Set(), monotonic: 0, rounded: 0, zoneless: 0, ends: new Set() };
    const batch = beginImport(dir);
    const interrupt = (signal: NodeJS.Signals): void => {
      batch.abort();
      process.kill(process.pid, signal);
    };
    process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
    try {
      const load = createLoader(batch);
      for (const path of input.arguments) await loadFile(path, input, reading, load);
      batch.commit();
    } catch (error) {
      batch.abort();
      throw asFailure(error);
    } finally {
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    }
    report(reading, dir, input.has('json'));
    return 0;
  },
};

async function loadFile(path: string, input: Input, reading: Reading, load: (call: CallRecord) => void): Promise<void> {
  const encoding = input.parsed('encoding', checkEncoding);
  const startNs = input.parsed('start', parseTime);
  const [service, release] = [input.text('service'), input.text('release')];
  const run = `import-${randomBytes(4).toString('hex')}`;
  const progress = showProgress('Importing', process.stderr);
  const ends: CallRecord[] = [];
  let share: number | undefined;
  let place = '';
  reading.groupMark = undefined;
  try {
    for await (const rows of fileRows(path, { encoding, onShare: (read) => (share = read) })) {
      for (const row of rows) {
        place = row.place;
        const call = checkRow(row, reading);
        if (call.startNs < MONOTONIC_BEFORE_NS) {
          reading.monotonic++;
          reading.shiftNs ??= (startNs ?? call.startNs) - call.startNs;
          call.startNs += reading.shiftNs;
        }
        call.run ||= run;
        call.service = service ?? call.service;
        call.release = release ?? call.release;
        load(call);
        ends[Math.min(1, ends.length)] = call;
        tally(reading, call);
      }
      progress.update(reading.rows, share);
    }
    if (!input.has('force')) await refuseRepeat(storeDirOf(input), ends, reading.ends);
  } catch (error) {
    if (!(error instanceof BadInput || error instanceof RangeError)) throw error;
    const where = [path === '-' ? 'standard input' : path, error instanceof BadInput ? error.place : place];
    throw new Failure(`${where.filter(Boolean).join(', ')}: ${error.message} Nothing was imported.`);
  } finally {
    progress.end();
  }
}

function tally(reading: Reading, call: CallRecord): void {
  reading.rows++;
  reading.functions.add(functionKey(call));
  if (reading.firstNs === undefined || call.startNs < reading.firstNs) reading.firstNs = call.startNs;
  if (reading.lastNs === undefined || call.startNs > reading.lastNs) reading.lastNs = call.startNs;
}

/** Importing a file twice would double every figure, and could not be undone. Its first and last calls tell. */
async function refuseRepeat(dir: string, ends: CallRecord[], earlier: Set<string>): Promise<void> {
  const keyOf = (call: CallRecord): string => `${call.startNs} ${call.durationNs} ${functionKey(call)}`;
  const source = openStore(dir);
  try {
    for (const call of ends) {
      const { file, name, startNs, durationNs } = call;
      let isKnown = earlier.has(keyOf(call));
      for await (const { rows } of source.rows({ functions: [{ file, name }], sinceNs: startNs, untilNs: startNs + 1n })
        .chunks) {
        isKnown ||= rows.durationNs.subarray(0, rows.count).includes(durationNs);
      }
      if (!isKnown) continue;
      const which = `${name} at ${formatLocalTime(startNs, 'millisecond')}`;
      throw new BadInput('', `its call of ${which} is there already. Use another --dir, or --force to count it twice.`);
    }
  } finally {
    source.close();
  }
  for (const call of ends) earlier.add(keyOf(call));
}

function report(
  { rows, functions, firstNs, lastNs, monotonic, shiftNs, rounded, zoneless }: Reading,
  dir: string,
  json: boolean,
): void {
  const warnings = [
    rounded > 0 && `${countOf(rounded, 'number')} had been rounded by a spreadsheet, to a form such as 1.23457E+11.`,
    zoneless > 0 && `${countOf(zoneless, 'start')} had no time zone, and UTC was assumed.`,
    shiftNs === 0n &&
      `Kept ${countOf(monotonic, 'start')} from before 1990, which is how a monotonic clock reads. An import with \`--start TIME\` moves those.`,
  ].filter((warning) => typeof warning === 'string');
  if (json) {
    printJson({ dir, rows, functions: functions.size, firstNs, lastNs, warnings });
    return;
  }
  const screen = screenOf(process.stdout);
  const summary =
    firstNs === undefined || lastNs === undefined
      ? 'There were no rows to import.'
      : `Imported ${countOf(rows, 'row')} of ${countOf(functions.size, 'function')}, from ${formatLocalTime(firstNs)} to ${formatLocalTime(lastNs)}, into ${dir}.`;
  print([
    ...paragraph(screen, summary),
    ...noteLines(
      screen,
      warnings.map((text) => ({ text, style: 'yellow' })),
    ),
  ]);
}
