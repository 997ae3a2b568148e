/** The filter that `Database.stats` takes, which is more forgiving than the one that sources take. */
import type { Filter, StatsOptions, StatsSort } from '@kronicler/query';
import { parseDuration } from '@kronicler/text/duration';
import { parseTime } from '@kronicler/text/time';

export interface StatsFilter {
  /** `*` stands for any text. */
  name?: string | string[];
  /** A glob, a folder, or the last parts of a path. */
  file?: string | string[];
  /** Epoch nanoseconds, a date, or text such as `15m`, `yesterday` or `2026-12-03 14:00`. */
  since?: bigint | Date | string;
  until?: bigint | Date | string;
  /** A run's id, or `last`. */
  run?: string;
  service?: string;
  release?: string;
  host?: string;
  errorsOnly?: boolean;
  /** Nanoseconds, or text such as `250ms`. */
  minDuration?: number | string;
  /** Percentiles from the rows, rather than from histograms that are within 1%. */
  exact?: boolean;
  sort?: StatsSort;
  limit?: number;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isTexts = (value: unknown): boolean => [value].flat().every(isText);
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isAmount = (value: unknown): boolean => typeof value === 'number' && value >= 0;
const isTime = (value: unknown): boolean =>
  isText(value) || typeof value === 'bigint' || Number.isFinite((value as Date | null)?.getTime?.());
const TIME = 'a bigint of epoch nanoseconds, a Date, or text such as "15m"';

const CHECKS: Record<string, [test: (value: unknown) => boolean, expected: string]> = {
  name: [isTexts, 'text or a list of texts'],
  file: [isTexts, 'text or a list of texts'],
  since: [isTime, TIME],
  until: [isTime, TIME],
  run: [isText, 'text'],
  service: [isText, 'text'],
  release: [isText, 'text'],
  host: [isText, 'text'],
  errorsOnly: [isBoolean, 'true or false'],
  minDuration: [(value) => isText(value) || isAmount(value), 'a number of nanoseconds, or text such as "250ms"'],
  exact: [isBoolean, 'true or false'],
  sort: [isText, 'text'],
  limit: [(value) => isAmount(value), 'a number, not negative'],
};

function timeOf(value: StatsFilter['since'], edge: 'start' | 'end'): bigint | undefined {
  if (typeof value === 'string') return parseTime(value, { edge });
  return typeof value === 'object' ? BigInt(value.getTime()) * 1_000_000n : value;
}

export function readStatsFilter(given: StatsFilter | string): [Filter, StatsOptions] {
  const filter = typeof given === 'string' ? { name: given } : given;
  if (typeof filter !== 'object' || filter === null)
    throw new TypeError('stats() takes a name, a filter object or nothing.');
  for (const [key, value] of Object.entries(filter)) {
    if (!Object.hasOwn(CHECKS, key)) {
      throw new TypeError(`stats() has no filter "${key}". It has ${Object.keys(CHECKS).join(', ')}.`);
    }
    const [test, expected] = CHECKS[key];
    if (value !== undefined && !test(value)) throw new TypeError(`The filter "${key}" must be ${expected}.`);
  }
  const { name = [], file = [], since, until, minDuration, exact, sort, limit, ...labels } = filter;
  return [
    {
      ...labels,
      names: [name].flat(),
      files: [file].flat(),
      sinceNs: timeOf(since, 'start'),
      untilNs: timeOf(until, 'end'),
      minDurationNs: typeof minDuration === 'string' ? parseDuration(minDuration) : minDuration,
    },
    { exact, sort, limit },
  ];
}
