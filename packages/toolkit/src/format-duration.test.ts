import { expect, test } from 'vitest';
import { formatDuration } from './format-duration.ts';

test.for([
  [90_416e6, { style: 'clock' }, '00:01:30.416'],
  [59_999_999_999, { style: 'clock' }, '00:00:59.999'],
  [100 * 3600e9, { style: 'clock', precision: 0 }, '100:00:00'],
  [1_000_000_001n, { style: 'clock', precision: 9 }, '00:00:01.000000001'],
  [90_416e6, { style: 'words' }, '1 min, 30 s'],
  [90_416e6, { style: 'words', unit: 'ms' }, '1 min, 30 s, 416 ms'],
  [90_416e6, { style: 'words', precision: 1 }, '1 min, 30.4 s'],
  [3599.7e9, { style: 'words' }, '1 h'],
  [86_401e9, { style: 'words' }, '1 d, 1 s'],
  [250e3, { style: 'words' }, '250 µs'],
  [0, { style: 'words' }, '0 ns'],
  [1_250_000, {}, '1.25 ms'],
  [1_250_000, { unit: 'us', precision: 1 }, '1250.0 µs'],
  [-1_250_000, { precision: 0 }, '-1 ms'],
])('%s with %o is %s', ([ns, options, text]) => {
  expect(formatDuration(ns, options)).toBe(text);
});

test.for([
  [Number.NaN, {}, 'must be a number of nanoseconds, but is NaN'],
  [1, { unit: 'sec' }, '"sec" is not a unit'],
  [1, { style: 'long' }, '"long" is not a style'],
  [1, { precision: 12 }, 'from 0 to 9, but is 12'],
])('%s with %o is refused', ([ns, options, message]) => {
  expect(() => formatDuration(ns, options)).toThrow(message);
});
