import { expect, test } from 'vitest';
import { formatDuration, parseDuration } from './duration.ts';

test.each([
  [0, '0 ns'],
  [0.42, '0.4 ns'],
  [300, '300 ns'],
  [999.6, '1.00 µs'],
  [9996, '10.0 µs'],
  [45e6, '45.0 ms'],
  [999.9e6, '1.00 s'],
  [150e9, '2.50 min'],
  [3 * 86_400e9, '3.00 d'],
  [-1500, '-1.50 µs'],
  [Number.NaN, '–'],
])('%d ns reads %s', (ns, text) => expect(formatDuration(ns)).toBe(text));

test.each([
  ['250us', 250e3],
  ['250 µs', 250e3],
  ['1.5S', 1.5e9],
  ['1,5 s', 1.5e9],
  ['1h30m', 5400e9],
  ['1 min, 30 s', 90e9],
  ['an hour and 2 minutes', 3720e9],
])('%s is %d ns', (text, ns) => expect(parseDuration(text)).toBe(ns));

test('refuses what it would have to guess', () => {
  expect(() => parseDuration('20')).toThrow('Add a unit: 20ms or 20s');
  for (const text of ['', '1,500ms', '-1s', '5 parsecs']) expect(() => parseDuration(text)).toThrow(RangeError);
});
