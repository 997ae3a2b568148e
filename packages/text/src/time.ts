/** Points in time as people type and read them. They are epoch nanoseconds, which never pass through a float. */
import { hasDoubtfulPoint, minutesOrMonths, readDuration } from '@kronicler/config/duration';

export interface TimeContext {
  /** The default is the present. */
  nowNs?: bigint;
  /** With `end`, a day or month that has no time of day means its end, so that "until Friday" includes Friday. */
  edge?: 'start' | 'end';
  /** For a time that decides what is deleted: a likely reading is not enough, and any second one is refused. */
  certain?: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const MAX_TEXT = 200;
/** The time of day, then its zone. Four digits after a colon are a year or a zone, never an hour. */
const CLOCK =
  /(?:^|[\s,]+(?:at )?|(?<=\d)t)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9})\d*)?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?(?: ?(z|utc|gmt)?(?: ?([+-]\d\d?):?(\d\d)?)?)(?=$|[\s,])/;

/** Year, month, day, hour and minute with nothing between. As Unix times, these would lie in 1976 or past 2500. */
const COMPACT = /^((?:19|20)\d{6})(\d\d)(\d\d)(?:(\d\d)(\d{3})?)?(?=$|[ z+-])/;
const MAX_ZONE_MS = 14 * 3_600_000;
/** The range of a `Date`. */
const MAX_AGO_NS = 8.64e21;
/** As in POSIX's `strptime`. */
const FIRST_YEAR_OF_1900S = 69;

/** What the calendar is read by. The local fields of `now` are those of the zone that the text is in. */
interface Reading {
  now: Date;
  certain: boolean;
  refuse(reason: string): never;
}

/** `month` counts from 0. No `day` means the whole month. */
interface CalendarDay {
  year: number;
  month: number;
  day?: number;
}

export function earlier(a: bigint, b: bigint): bigint {
  return a - b < 0n ? a : b;
}

export function later(a: bigint, b: bigint): bigint {
  return a - b > 0n ? a : b;
}

export function epochNow(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

/**
 * Reads `15m`, `2 hours ago`, `yesterday 14:30`, `monday`, `3 Dec`, `Dec 3, 2026 2pm`, ISO 8601 or a Unix time.
 * Without a zone the time is local. Throws a `RangeError` for anything else, and for a date such as `01/02/2026`.
 */
export function parseTime(text: string, context: TimeContext = {}): bigint {
  const { nowNs = epochNow(), edge = 'start', certain = false } = context;
  const refuse = (reason: string): never => {
    throw new RangeError(`"${text.slice(0, MAX_TEXT)}" ${reason}`);
  };
  const unreadable = (): never => refuse('is not a time. Write it like 15m, 7d, yesterday, 14:30 or 2026-12-03 14:30.');
  if (text.length > MAX_TEXT) unreadable();
  const typed = text
    .toLowerCase()
    // A name in brackets only repeats an offset before it. Alone, it is the zone.
    .replace(/(?<=:\d\d(?:[.,]\d+)?\s*(?:z|utc|gmt|(?:utc|gmt)?\s?[+-]\d\d?(?::?\d\d)?)\s*)\(.*\)\s*$/, '')
    .replace(/\((.*)\)\s*$/, ' $1')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(COMPACT, (_, day, hour, minute, second = '00', ms = '0') => `${day}t${hour}:${minute}:${second}.${ms}`)
    .replace(/^(\d{8}t\d\d)(\d\d)(\d\d)/, '$1:$2:$3');
  if (typed === '') unreadable();
  if (typed === 'now') return nowNs;

  const span = typed.replace(/^(now ?)?- ?|^(last|past) (?=\d)| ago$/g, '').replace(/^(last|past) /, '1 ');
  const agoNs = readDuration(span);
  if (agoNs !== undefined) {
    const count = /\d\s*M/.test(text) ? minutesOrMonths(text) : undefined;
    if (count) refuse(`could be minutes or months. Write ${count}min or ${count}mo.`);
    if (certain && hasDoubtfulPoint(span))
      refuse('could have a decimal point or a separator of thousands. Leave it out.');
    if (certain && /^last [wmy]/.test(typed))
      refuse('could be a span or a part of the calendar. Write it like 30d, or as a date.');
    if (certain && agoNs > MAX_AGO_NS) refuse('is too long ago to be a date.');
    return nowNs - BigInt(agoNs);
  }
  const unix = /^@?(\d{9,19})(?:\.(\d{1,9}))?$/.exec(typed);
  if (unix) {
    const zeros = [9, 6, 3, 0][[11, 14, 17, 19].findIndex((digits) => unix[1].length <= digits)];
    return BigInt(unix[1] + (unix[2] ?? '').padEnd(zeros, '0').slice(0, zeros));
  }
  if (/^\d{1,7}$/.test(typed)) refuse(`needs a unit, such as ${typed}m, ${typed}h or ${typed}d.`);

  const clock = CLOCK.exec(typed);
  const [, hourText, minute = '0', second = '0', fraction = '', half, utc, zoneHours, zoneMinutes = '0'] = clock ?? [];
  const hasZone = Boolean(utc || zoneHours);
  const zoneSign = zoneHours?.startsWith('-') ? -1 : 1;
  const zoneMs = (Number(zoneHours ?? 0) * 60 + zoneSign * Number(zoneMinutes)) * 60_000;
  if (Math.abs(zoneMs) > MAX_ZONE_MS || Number(zoneMinutes) > 59) refuse('has an offset that no time zone has.');
  const nowMs = Number(nowNs / 1_000_000n);
  const there = new Date(nowMs + zoneMs);
  const now = hasZone ? new Date(there.getUTCFullYear(), there.getUTCMonth(), there.getUTCDate(), 12) : new Date(nowMs);
  const dayText = (clock ? typed.replace(CLOCK, ' ') : typed).trim();
  const found = readDay(dayText, { now, certain, refuse });
  if (!found && /:\d\d(\.\d+)?( ?[ap]m)?[ []+(?![ap]m\b)[a-z]/.test(typed)) {
    refuse('is not a time that can be read. Give a zone as UTC or as an offset, such as 2026-12-03 14:30 -05:00.');
  }
  const { year, month, day } = found ?? unreadable();
  const check = new Date(Date.UTC(year, month, day ?? 1));
  if (check.getUTCMonth() !== month || check.getUTCFullYear() !== year) refuse('is not a day of the calendar.');
  if (!clock) {
    const after = edge === 'end' ? 1 : 0;
    const midnight = day === undefined ? new Date(year, month + after, 1) : new Date(year, month, day + after);
    return BigInt(midnight.getTime()) * 1_000_000n;
  }

  const hour = half ? (Number(hourText) % 12) + (half === 'p' ? 12 : 0) : Number(hourText);
  if (Number(hourText) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 60)
    refuse('is not a time of day.');
  const msOn = (date: number): number => {
    const fields = [year, month, date, hour, Number(minute), Number(second)] as const;
    return hasZone ? Date.UTC(...fields) - zoneMs : new Date(...fields).getTime();
  };
  // Just after midnight, "since 23:00" means last night.
  const isLastNight = dayText === '' && edge === 'start' && msOn(now.getDate()) > nowMs;
  return BigInt(msOn((day ?? 1) - (isLastNight ? 1 : 0))) * 1_000_000n + BigInt(fraction.padEnd(9, '0'));
}

function indexIn(names: string[], word: string): number {
  return word.length < 3 ? -1 : names.findIndex((name) => name.startsWith(word));
}

function readDay(text: string, reading: Reading): CalendarDay | undefined {
  const { now, refuse } = reading;
  const daysAgo = (days: number): CalendarDay => {
    const date = new Date(now.getFullYear(), now.getMonth(), now.getDate() - days);
    return { year: date.getFullYear(), month: date.getMonth(), day: date.getDate() };
  };
  if (text === '' || text === 'today') return daysAgo(0);
  if (text === 'yesterday') return daysAgo(1);
  const weekday = indexIn(WEEKDAYS, text.replace(/^last /, ''));
  if (weekday !== -1) return daysAgo((now.getDay() - weekday + 7) % 7 || (text.startsWith('last') ? 7 : 0));

  const yearFirst = /^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (yearFirst) {
    const [, year, month, day] = yearFirst;
    return { year: Number(year), month: Number(month) - 1, day: day === undefined ? undefined : Number(day) };
  }
  const yearLast = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text);
  if (yearLast) {
    const [first, second, year] = [Number(yearLast[1]), Number(yearLast[3]), fullYear(yearLast[4])];
    if (yearLast[4].length === 2) checkShortYear(yearLast[1], yearLast[4], second <= 12, yearLast[2] === '-', reading);
    // Dots put the day first wherever they are used.
    if (yearLast[2] === '.' || first > 12 || first === second) return { year, month: second - 1, day: first };
    if (second > 12) return { year, month: first - 1, day: second };
    refuse(
      `could be ${year}-${two(first)}-${two(second)} or ${year}-${two(second)}-${two(first)}. Write one of those.`,
    );
  }
  return readNamedMonth(text, reading);
}

function fullYear(digits: string): number {
  return Number(digits) + (digits.length !== 2 ? 0 : Number(digits) < FIRST_YEAR_OF_1900S ? 2000 : 1900);
}

/**
 * A year of two digits is looked for last, but `26/12/03` may begin with its year. It is refused where that is the
 * custom, or would bring it nearer to the present.
 */
function checkShortYear(first: string, last: string, canSwap: boolean, isCustom: boolean, reading: Reading): void {
  const { now, certain, refuse } = reading;
  const distance = (digits: string): number => Math.abs(fullYear(digits) - now.getFullYear());
  const readsBothWays = canSwap && first.length === 2 && first !== last && Number(last) >= 1 && Number(last) <= 31;
  if (readsBothWays && (isCustom || distance(first) < distance(last))) {
    refuse(`could be in ${fullYear(first)} or in ${fullYear(last)}. Write the year with four digits.`);
  }
  if (certain) refuse('has a year of two digits. Write it with four.');
}

/** `3 Dec`, `Thu, Dec 3rd 2026`, `3-Dec-26`, `December 2026`. With no year, the latest such day that has begun. */
function readNamedMonth(text: string, reading: Reading): CalendarDay | undefined {
  const { now, certain, refuse } = reading;
  const words = text
    .replace(/(?<=\d)(st|nd|rd|th)\b/, '')
    .split(/[\s,./-]+/)
    .filter((word) => word !== '' && word !== 'of' && indexIn(WEEKDAYS, word) === -1);
  const month = Math.max(...words.map((word) => indexIn(MONTHS, word)));
  const numbers = words
    .filter((word) => /^(\d\d?|\d{4})$/.test(word))
    .sort((a, b) => +(a.length > 2) - +(b.length > 2));
  if (month < 0 || numbers.length !== words.length - 1 || numbers.length > 2) return undefined;
  const startsWithMonth = indexIn(MONTHS, words[0]) !== -1;
  if (numbers[1]?.length === 2) checkShortYear(numbers[0], numbers[1], !startsWithMonth, false, reading);
  // Spreadsheets write a month as `Dec-26`.
  const yearsBack = now.getFullYear() - fullYear(/^[a-z]+[ -](\d\d)$/.exec(text)?.[1] ?? '0');
  if ((certain || text.includes('-')) && yearsBack >= 0 && yearsBack <= 5) {
    refuse('could be a day, or a month and its year. Add the year, with four digits.');
  }
  const day = numbers[0]?.length <= 2 ? Number(numbers.shift()) : undefined;
  if (numbers.length > 0) return { year: fullYear(numbers[0]), month, day };
  return { year: now.getFullYear() - (new Date(now.getFullYear(), month, day ?? 1) > now ? 1 : 0), month, day };
}

const two = (value: number): string => String(value).padStart(2, '0');

function split(ns: bigint): [secondMs: number, fraction: string] {
  const fraction = ((ns % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  return [Number((ns - fraction) / 1_000_000n), String(Number(fraction)).padStart(9, '0')];
}

/** Rows come in order, so an export asks for the same second many times over. */
let lastSecond = { ms: Number.NaN, text: '' };

/** ISO 8601 in UTC, to the nanosecond. */
export function formatIsoTime(ns: bigint): string {
  const [ms, fraction] = split(ns);
  if (ms !== lastSecond.ms) lastSecond = { ms, text: new Date(ms).toISOString().slice(0, -4) };
  return `${lastSecond.text}${fraction}Z`;
}

/** `2026-12-03 14:30:05.123` in the local zone, up to the given part. `parseTime` reads it back. */
export function formatLocalTime(ns: bigint, last: 'day' | 'minute' | 'second' | 'millisecond' = 'second'): string {
  const [ms, fraction] = split(ns);
  const date = new Date(ms);
  const day = `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
  const clock = `${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}.${fraction}`;
  return `${day} ${clock}`.slice(0, { day: 10, minute: 16, second: 19, millisecond: 23 }[last]);
}
