import { expect, test } from 'vitest';
import { formatIsoTime, formatLocalTime, parseTime } from './time.ts';

const local = (...fields) => BigInt(new Date(...fields).getTime()) * 1_000_000n;
const utc = (text) => BigInt(Date.parse(text)) * 1_000_000n;
// A Thursday.
const nowNs = local(2026, 11, 10, 9, 30);

test.each([
  [['15m', '15 minutes ago', '-15m', 'now-15m', 'last 15 min', '9:15', '9:15 AM'], local(2026, 11, 10, 9, 15)],
  [['today', 'Thursday', 'Dec 10', '10th of December', '2026-12-10', '20261210', '10.12.2026'], local(2026, 11, 10)],
  [['yesterday 2pm', '2 p.m. yesterday', 'wed at 14:00', '14:00', 'Dec 9, 2026, 2:00 PM'], local(2026, 11, 9, 14)],
  [['last thursday', '3-Dec-26', '2026/12/3', '2026 Dec 3'], local(2026, 11, 3)],
  [['25/11/2026', '11/25/2026', '11/25/26 12:00 am'], local(2026, 10, 25)],
  [['12/25/99', '25 Dec 99', '25.12.99'], local(1999, 11, 25)],
  [['20261203143000', '202612031430', '20261203143000000'], local(2026, 11, 3, 14, 30)],
  [['1H30M', '90Min'], local(2026, 11, 10, 8)],
  [['24 Dec'], local(2025, 11, 24)],
  [['2026-11', 'November 2026', 'nov'], local(2026, 10, 1)],
  [
    [
      '2026-12-03T14:30:00Z',
      '20261203T143000Z',
      '2026-12-03 14:30 UTC',
      '2026-12-03 15:30:00+01',
      '2026-12-03T11:00-03:30',
      'Thu, 03 Dec 2026 14:30:00 GMT',
      'Thu Dec  3 14:30:00 UTC 2026',
      'Thu Dec 03 2026 15:30:00 GMT+0100 (Central European Standard Time)',
      '2026-12-03 14:30 (UTC)',
      '2026-12-03 16:30 (UTC+02:00)',
      '20261203143000 UTC',
      '1796308200',
      '1796308200000',
      '1796308200000000000',
    ],
    utc('2026-12-03T14:30:00Z'),
  ],
])('reads %j', (texts, expected) => {
  for (const text of texts) expect(parseTime(text, { nowNs }), text).toBe(expected);
});

test('the end of a day or month includes it', () => {
  expect(parseTime('2026-11-30', { edge: 'end' })).toBe(local(2026, 11, 1));
  expect(parseTime('2026-11', { edge: 'end' })).toBe(local(2026, 11, 1));
  expect(parseTime('14:00', { nowNs, edge: 'end' })).toBe(local(2026, 11, 10, 14));
});

test.each([
  ['01/02/2026', 'could be 2026-01-02 or 2026-02-01'],
  ['2026-02-30', 'not a day of the calendar'],
  ['25:00', 'not a time of day'],
  ['15', 'needs a unit'],
  ['2026-12-03 14:30 EST', 'is not a time'],
  ['2026-12-03 14:30 (EST)', 'as an offset'],
  ['2026-12-03 2:30 pm PST', 'as an offset'],
  ['2026-12-03 14:30 Europe/Paris', 'as an offset'],
  ['2026-12-03 14:30-15:30', 'no time zone'],
  ['26-12-03', 'could be in 2026 or in 2003'],
  ['25-11-26', 'could be in 2025 or in 2026'],
  ['26/12/03', 'could be in 2026 or in 2003'],
  ['26.12.03', 'could be in 2026 or in 2003'],
  ['26-Dec-03', 'could be in 2026 or in 2003'],
  ['Nov-25', 'a month and its year'],
  ['6M', 'Write 6min or 6mo'],
  ['now-6M', 'minutes or months'],
  ['6 M ago', 'minutes or months'],
  ['20261303143000', 'not a day of the calendar'],
  ['soon', 'is not a time'],
  ['', 'is not a time'],
])('refuses "%s"', (text, reason) => expect(() => parseTime(text, { nowNs })).toThrow(reason));

test.each(['25/11/26', '3-Dec-26', 'Nov 25', '1.000d', 'last year'])('"%s" is likely, but not certain', (text) => {
  expect(parseTime(text, { nowNs })).toBeLessThan(nowNs);
  expect(() => parseTime(text, { nowNs, certain: true })).toThrow(RangeError);
});

test('a time of day with a zone lies in the day that it is in that zone', () => {
  const at = { nowNs: utc('2026-12-10T11:30:00Z') };
  expect(parseTime('01:00 +14:00', at)).toBe(utc('2026-12-10T11:00:00Z'));
  expect(parseTime('today 23:00 -12:00', at)).toBe(utc('2026-12-10T11:00:00Z'));
});

test('nanoseconds survive formatting and parsing', () => {
  const ns = 1_796_308_200_123_456_789n;
  expect(formatIsoTime(ns)).toBe('2026-12-03T14:30:00.123456789Z');
  expect(parseTime(formatIsoTime(ns))).toBe(ns);
  expect(parseTime(formatLocalTime(ns, 'millisecond'))).toBe(ns - 456_789n);
});
