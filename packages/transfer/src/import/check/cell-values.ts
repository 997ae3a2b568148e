/** Reads one value as programs and spreadsheets write it. Each reader throws a `RangeError` that ends a sentence. */
import { parseTime } from '@kronicler/text/time';
import { isScientific, type NumberMarks } from './number-marks.ts';

/** What the values of one file have shown so far. */
export interface Observations {
  marks: NumberMarks;
  /** How many numbers a spreadsheet had shortened to a form such as 1.23457E+11. */
  rounded: number;
  /** How many starts had no time zone. */
  zoneless: number;
}

const MAX_START_NS = 2n ** 63n - 1n;
const ISO_UTC = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)\.(\d{9})Z$/;
/** Far more than any number or time takes. Reading a million digits would take seconds. */
const MAX_VALUE_LENGTH = 200;

/** The text of a number or a time. */
export function shortText(value: unknown): string {
  const text = readText(value).trim();
  if (text.length > MAX_VALUE_LENGTH) throw new RangeError('is too long for a number or a time.');
  return text;
}

export function readWhole(value: unknown, most: number, seen: Observations, isCount: boolean): number {
  let number: number;
  if (typeof value === 'number' || typeof value === 'bigint') {
    number = Math.round(Number(value));
  } else if (typeof value !== 'string') {
    throw new RangeError('is not a number.');
  } else if (/^\d{1,16}$/.test(value)) {
    number = Number(value);
  } else if (isScientific(shortText(value))) {
    seen.marks.observe(shortText(value));
    number = Math.round(Number(value.replace(',', '.')));
    if (String(number).length > value.replace(/e.*|\D/gi, '').length) seen.rounded++;
  } else {
    number = Number(seen.marks.round(shortText(value), isCount));
  }
  if (!(number >= 0)) throw new RangeError(number < 0 ? 'is negative.' : 'is not a number.');
  if (number > most) throw new RangeError(`is above the limit of ${most.toLocaleString('en-US')}.`);
  return number;
}

export function readSwitch(value: unknown): boolean {
  const word = String(value).trim();
  if (/^(0([.,]0+)?|false|no?|falsch|faux|falso|onwaar)$/i.test(word)) return false;
  if (/^(1([.,]0+)?|true|y(es)?|wahr|vrai|verdade(i)?ro|vero|waar)$/i.test(word)) return true;
  throw new RangeError('is not 0, 1, true or false.');
}

export function readText(value: unknown): string {
  if (typeof value === 'object') throw new RangeError('is not text.');
  return String(value);
}

function inRange(ns: bigint): bigint {
  if (ns < 0n || ns > MAX_START_NS) throw new RangeError('is not between 1970 and 2262.');
  return ns;
}

export function readEpochNs(value: unknown, seen: Observations): bigint {
  if (typeof value === 'bigint') return inRange(value);
  const text = shortText(value);
  if (isScientific(text) || (typeof value === 'number' && value > Number.MAX_SAFE_INTEGER)) {
    throw new RangeError('was rounded, by a spreadsheet or a program that read it as a float. Import the original.');
  }
  return inRange(/^\d+$/.test(text) ? BigInt(text) : seen.marks.round(text, false));
}

let lastSecond = { text: '', ns: 0n };

/** A date and time, or a Unix time. With no zone it is UTC, as an export writes it. */
export function readMoment(value: unknown, seen: Observations): bigint {
  if (typeof value === 'bigint') return inRange(value);
  const text = shortText(value);
  const [, second, fraction] = ISO_UTC.exec(text) ?? [];
  if (second !== undefined && second === lastSecond.text) return lastSecond.ns + BigInt(fraction);
  if (isScientific(text)) return readEpochNs(text, seen);

  const isUnix = /^\d{9,19}(\.\d+)?$/.test(text);
  const hasDay = /(?<![\d.,:])\d{4}(?![\d,]|\.\d{3})|\d[-/.]\w+[-/.]\d\d/.test(text);
  if (!isUnix && !(hasDay && /\d:\d\d/.test(text))) {
    throw new RangeError('is not a date with a time of day, such as 2026-12-03T14:30:00Z.');
  }
  const isCompactDate = /^(19|20)\d{10}(\d\d(\d{3})?)?$/.test(text);
  const hasZone = (isUnix && !isCompactDate) || /(z|utc|gmt|:\d\d(\.\d+)? ?[+-]\d\d(:?\d\d)?)$|gmt[+-]/i.test(text);
  if (!hasZone) seen.zoneless++;
  try {
    const ns = inRange(parseTime(hasZone ? text : `${text} UTC`));
    if (second !== undefined) lastSecond = { text: second, ns: ns - BigInt(fraction) };
    return ns;
  } catch (error) {
    throw new RangeError((error as Error).message.replace(/^".*" /s, ''));
  }
}
