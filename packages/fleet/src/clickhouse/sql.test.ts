import { expect, test } from 'vitest';
import { all, among, any, between, inBatches, text, whole } from './sql.ts';

test('text is hexadecimal, so a quote in it ends nothing', () => {
  expect(['', "a'\\", 'é'].map(text)).toEqual(["''", "unhex('61275c')", "unhex('c3a9')"]);
});

test('a number is written out in full, and must be whole', () => {
  expect([1e21, -3, 2n ** 64n - 1n].map(whole)).toEqual(['1000000000000000000000', '-3', '18446744073709551615']);
  for (const value of [1.5, NaN, Infinity, '1 OR 1']) expect(() => whole(value)).toThrow();
});

test('conditions are bracketed, and absent ones are left out', () => {
  expect(all('a', false, any('b', undefined, 'c'))).toBe('(a AND (b OR c))');
  expect(among('id', new Set([1, 2n]))).toBe('id IN (1,2)');
});

test('all of nothing is true, and any of nothing is false', () => {
  expect([all(undefined), any(false), among('id', [])]).toEqual(['1', '0', '0']);
});

test('a range holds its start and not its end, and an infinite end is no condition', () => {
  expect(between('t', -1, 5n)).toBe('(t >= -1 AND t < 5)');
  expect(between('t', 0, Infinity)).toBe('(t >= 0)');
  expect(between('t', -Infinity, Infinity)).toBe('1');
});

test('batches hold each value once, and none is empty', () => {
  expect([[], [1, 2], [1, 2, 3]].map((values) => inBatches(values, 2))).toEqual([[], [[1, 2]], [[1, 2], [3]]]);
});
