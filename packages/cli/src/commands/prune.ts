import { existsSync } from 'node:fs';
import { minutesOrMonths } from '@kronicler/config/duration';
import {
  DAYS_FORM,
  type RetentionLimits,
  readDays,
  readRetention,
  readSize,
  SIZE_FORM,
} from '@kronicler/config/retention';
import { openStore } from '@kronicler/query';
import { clockMayHaveJumped, prune } from '@kronicler/store/writing';
import { countOf, formatBytes } from '@kronicler/text/figures';
import { epochNow, formatIsoTime, formatLocalTime, parseTime } from '@kronicler/text/time';
import type { Command } from '../command.ts';
import { type Input, UsageError } from '../input.ts';
import { asFailure, printJson, storeDirOf } from '../reader.ts';
import { DIR_FLAG, JSON_FLAG } from '../reader-flags.ts';
import { print, screenOf } from '../terminal/screen.ts';
import { paragraph } from '../views/labels.ts';

const DAY_NS = 86_400_000_000_000n;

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
    const dryRun = input.has('dry-run');
    // An unset variable in a script must not turn it on whichever store is nearest.
    if (input.text('dir')?.trim() === '') throw new UsageError('--dir is empty. Name the store to prune.');
    const dir = storeDirOf(input);
    const limits = readLimits(input);
    let beforeNs: bigint | undefined;
    let result: ReturnType<typeof prune>;
    try {
      beforeNs = input.parsed('before', (text) => parseCutOff(text, dir));
      result = prune(dir, { ...limits, beforeNs, rebuild: input.has('rebuild'), dryRun });
    } catch (error) {
      throw asFailure(error);
    }
    if (input.has('json')) {
      printJson({ dir, dryRun, beforeNs, ...result });
      return 0;
    }

    const { bytesBefore, bytesAfter, filesBefore, filesAfter, rowsExpired, callsDeleted, lostFrames, liveFiles } =
      result;
    const size = (bytes: number, files: number): string => `${formatBytes(bytes)} in ${countOf(files, 'file')}`;
    const before = size(bytesBefore, filesBefore);
    const changed = bytesBefore !== bytesAfter || filesBefore !== filesAfter;
    const { maxRawBytes, rollupDays } = result.retention;
    const lines = [
      beforeNs !== undefined &&
        `Cut-off: calls that began before ${formatLocalTime(beforeNs)} (${formatIsoTime(beforeNs).replace(/\.\d+/, '')}).`,
      `Limits: ${Number.isFinite(maxRawBytes) ? formatBytes(maxRawBytes) : 'any amount'} of rows, and files ${
        Number.isFinite(rollupDays) ? `written since ${formatLocalTime(daysAgo(rollupDays), 'minute')}` : 'of any age'
      }.`,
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
      ...result.untouched.map(({ file, reason }) => `Left alone: ${file}, since ${reason}.`),
      result.sparedFiles > 0 &&
        `Kept ${countOf(result.sparedFiles, 'older file')}: nothing was written for 300 days or more, so the clock may have jumped. If it is right, delete with --before and a date.`,
    ];
    print(lines.flatMap((line) => (line ? paragraph(screenOf(process.stdout), line) : [])));
    return 0;
  },
};

function daysAgo(days: number): bigint {
  return BigInt(Math.max(0, Math.round(Date.now() - days * 86_400_000))) * 1_000_000n;
}

function readLimits(input: Input): RetentionLimits {
  const flag = (name: string, form: string, read: (text: string) => number | undefined): number | undefined =>
    input.parsed(name, (text) => {
      const limit = read(text.trim());
      if (limit === undefined) throw new RangeError(`"${text}" is not ${form}.`);
      return limit;
    });
  const given = {
    maxRawBytes: flag('max-size', `${SIZE_FORM}, or 0 for no rows`, (text) => (text === '0' ? 0 : readSize(text))),
    rollupDays: flag('keep-days', DAYS_FORM, readDays),
  };
  const refuse = (problem: string): never => {
    throw new UsageError(problem);
  };
  return readRetention(process.env, refuse, given);
}

function parseCutOff(text: string, dir: string): bigint {
  const nowNs = epochNow();
  const cutNs = parseTime(text, { nowNs, certain: true });
  if (cutNs > nowNs) {
    throw new RangeError(
      `"${text}" is ${formatLocalTime(cutNs)}, which is in the future. To delete every call, write "now".`,
    );
  }
  const isRelative = cutNs < nowNs && parseTime(text, { nowNs: nowNs + 400n * DAY_NS }) !== cutNs;
  if (isRelative && clockMayHaveJumped(dir)) {
    throw new RangeError(
      `nothing was written to ${dir} for 300 days or more, so the clock may have jumped. If "${text}" is ${formatLocalTime(cutNs)}, write that.`,
    );
  }
  // Nobody means months of a store that is not a day old.
  const count = minutesOrMonths(text);
  if (count && openStore(dir).runs({ untilNs: nowNs - DAY_NS }).runs.length > 0) {
    throw new RangeError(
      `"${text}" could be minutes or months, and the store has calls over a day old. Write ${count}min or ${count}mo.`,
    );
  }
  return cutNs;
}
