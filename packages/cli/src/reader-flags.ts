/** The flags that every command which reads the store takes. */
import type { Filter } from '@kronicler/query';
import { parseDuration } from '@kronicler/text/duration';
import { epochNow, formatLocalTime, parseTime } from '@kronicler/text/time';
import { type Flags, type Input, UsageError } from './input.ts';

const group = 'Filters';

export const DIR_FLAG: Flags = {
  dir: { value: 'DIR', short: 'd', help: 'The store (default: KRONICLER_DIR, or the nearest .kronicler_data)' },
};

export const SOURCE_FLAG: Flags = {
  source: { value: 'URL', help: 'Read a fleet from ClickHouse, in place of a store (default: KRONICLER_SOURCE)' },
};

export const JSON_FLAG: Flags = { json: { help: 'Print JSON, with durations in nanoseconds' } };

export const READER_FLAGS: Flags = {
  ...JSON_FLAG,
  ...DIR_FLAG,
  ...SOURCE_FLAG,
  name: { group, value: 'NAME', repeats: true, help: 'Functions of this name; * stands for any text' },
  file: { group, value: 'GLOB', repeats: true, help: 'Functions in this file, folder or glob' },
  since: { group, value: 'TIME', help: 'Calls that began from then: 15m, 7d, yesterday, 14:30, 2026-12-03' },
  until: { group, value: 'TIME', help: 'Calls that began before then; a day includes its end' },
  run: { group, value: 'ID', help: 'One run: `last`, or an id from `kr runs`' },
  service: { group, value: 'NAME', help: 'Runs of this service' },
  release: { group, value: 'NAME', help: 'Runs of this release' },
  host: { group, value: 'NAME', help: 'Runs on this host' },
  errors: { group, help: 'Only calls that threw' },
  'min-duration': { group, value: 'TIME', help: 'Only calls that took at least this long, such as 50ms' },
};

export function readFilter(input: Input): Filter {
  const nowNs = epochNow();
  const filter: Filter = {
    names: input.has('name') ? input.list('name') : undefined,
    files: input.has('file') ? input.list('file') : undefined,
    sinceNs: input.parsed('since', (text) => parseTime(text, { nowNs })),
    untilNs: input.parsed('until', (text) => parseTime(text, { nowNs, edge: 'end' })),
    run: input.text('run'),
    service: input.text('service'),
    release: input.text('release'),
    host: input.text('host'),
    errorsOnly: input.has('errors') || undefined,
    minDurationNs: input.parsed('min-duration', parseDuration),
  };
  const { sinceNs, untilNs } = filter;
  if (sinceNs !== undefined && untilNs !== undefined && sinceNs >= untilNs) {
    throw new UsageError(`--since (${formatLocalTime(sinceNs)}) must be before --until (${formatLocalTime(untilNs)}).`);
  }
  return filter;
}
