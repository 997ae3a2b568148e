import { expect, test } from 'vitest';
import { openStore, statsNow } from '../../packages/query/src/index.ts';
import { FIRST_NS, writeMonth } from '../bench/month-of-calls.ts';
import { scratchStore } from '../support/known-stores.ts';

/** Less the deviations, whose last digits depend on the order of the sum. */
const figuresOf = (source, filter, histograms) =>
  statsNow(source, filter, { histograms }).functions.map(({ stdDevNs, stdErrNs, ...exact }) => exact);

test('rollups too large to add in one step have the right sum', () => {
  const dir = scratchStore();
  writeMonth(dir, 400_000, 10_000);
  const source = openStore(dir);
  expect(figuresOf(source, {})).toEqual(figuresOf(source, { minDurationNs: 1 }));
});

test('a scan of more rows than are held at once agrees with the rollups', () => {
  const dir = scratchStore();
  writeMonth(dir, 700_000, 5);
  const source = openStore(dir);
  for (const range of [{}, { sinceNs: FIRST_NS + 123_456_789_012_345n }]) {
    for (const histograms of [false, true]) {
      const rolledUp = figuresOf(source, range, histograms);
      expect(rolledUp.length).toBe(5);
      expect(figuresOf(source, { ...range, minDurationNs: 1 }, histograms)).toEqual(rolledUp);
    }
  }
});
