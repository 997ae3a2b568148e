import { existsSync } from 'node:fs';
import { readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { countOf, formatBytes } from '@kronicler/query/figures';
import { parseTime } from '@kronicler/query/time';
import { prune } from '@kronicler/store/prune';
import type { Command } from '../command.ts';
import { asFailure, printJson, storeDirOf } from '../reader.ts';
import { DIR_FLAG, JSON_FLAG } from '../reader-flags.ts';
import { print, screenOf, warn } from '../terminal/screen.ts';
import { paragraph } from '../views/labels.ts';

export const command: Command = {
  usage: '[options]',
  about: `Applies retention now, and merges the files of short runs. Running programs do the same as they write, so this
    is for making room at once, or for tighter limits. It is safe beside writers and readers.

    Over the size, the oldest rows go first. Their totals, their percentiles and each function's slowest calls stay.`,
  flags: {
    'max-size': { value: 'SIZE', help: 'Keep this much of rows, such as 200MB (default: KRONICLER_MAX_SIZE, or 1GiB)' },
    'keep-days': { value: 'N', help: 'Keep totals and percentiles for N days (default: KRONICLER_KEEP_DAYS, or 90)' },
    before: {
      value: 'TIME',
      help: 'Delete the calls that began before then, from the totals too: 30d, 2026-12-03, now',
    },
    rebuild: { help: 'Work out the rollups again from the rows, after damage' },
    'dry-run': { help: 'Estimate what would go, and change nothing' },
    ...JSON_FLAG,
    ...DIR_FLAG,
  },
  examples: ['kr prune --max-size 200MB', 'kr prune --before 30d --dry-run'],

  async run(input) {
    const { retention } = readRuntimeSettings(process.env, warn);
    const dryRun = input.has('dry-run');
    const options = {
      maxRawBytes: input.parsed('max-size', parseSize) ?? retention.maxRawBytes,
      rollupDays: input.parsed('keep-days', parseDays) ?? retention.rollupDays,
      beforeNs: input.parsed('before', parseTime),
      rebuild: input.has('rebuild'),
      dryRun,
    };
    const dir = storeDirOf(input);
    let result: ReturnType<typeof prune>;
    try {
      result = prune(dir, options);
    } catch (error) {
      throw asFailure(error);
    }
    if (input.has('json')) {
      printJson({ dir, dryRun, ...result });
      return 0;
    }

    const { bytesBefore, bytesAfter, filesBefore, filesAfter, rowsExpired, callsDeleted, lostFrames, liveFiles } =
      result;
    const size = (bytes: number, files: number): string => `${formatBytes(bytes)} in ${countOf(files, 'file')}`;
    const before = size(bytesBefore, filesBefore);
    const changed = bytesBefore !== bytesAfter || filesBefore !== filesAfter;
    const lines = [
      !existsSync(dir)
        ? `No data in ${dir} (the folder does not exist).`
        : changed
          ? `${dir} ${dryRun ? 'would go' : 'went'} from ${before} to ${dryRun ? 'about ' : ''}${size(bytesAfter, filesAfter)}.`
          : `${dir} ${dryRun ? 'would stay' : 'stays'} at ${before}.`,
      rowsExpired > 0 &&
        `${countOf(rowsExpired, 'row')} ${dryRun ? 'would expire' : 'expired'}. Totals and percentiles still count them.`,
      callsDeleted > 0 && `${dryRun ? 'Would delete' : 'Deleted'} ${countOf(callsDeleted, 'call')} altogether.`,
      lostFrames > 0 && `Could not recover ${countOf(lostFrames, 'damaged part')}.`,
      liveFiles > 0 && `Left alone: ${countOf(liveFiles, 'file')} that a program may still be writing.`,
    ];
    print(lines.flatMap((line) => (line ? paragraph(screenOf(process.stdout), line) : [])));
    return 0;
  },
};

/** As KRONICLER_MAX_SIZE is read, but a bare number is refused: "500" was hardly meant as bytes. */
function parseSize(text: string): number {
  if (text.trim() === '0') return 0;
  const bytes = /[a-z]/i.test(text)
    ? readRuntimeSettings({ KRONICLER_MAX_SIZE: text }, () => {}).retention.maxRawBytes
    : undefined;
  if (bytes === undefined)
    throw new RangeError(`"${text}" is not a size. Write it like 500MB or 2GiB, or 0 for no rows.`);
  return bytes;
}

function parseDays(text: string): number {
  const days = Number(/^(\d+(?:\.\d+)?) ?(d|days?)?$/i.exec(text.trim())?.[1]);
  if (!(days > 0)) throw new RangeError(`"${text}" is not a number of days above 0.`);
  return days;
}
