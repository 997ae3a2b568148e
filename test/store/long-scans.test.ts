import { expect, test } from 'vitest';
import { openStore, statsNow } from '../../packages/query/src/index.ts';
import { FIRST_NS, writeMonth } from '../bench/month-of-calls.ts';
import { scratchStore } from '../support/known-stores.ts';

test('a scan of more rows than are held at once agrees with the rollups', () => {
  const dir = scratchStore();
  writeMonth(dir, 700_000, 5);
  const source = openStore(dir);
  const figures = (filter, histograms) =>
    statsNow(source, filter, { histograms }).functions.map(({ stdDevNs, stdErrNs, ...exact }) => exact);
  for (const range of [{}, { sinceNs: FIRST_NS + 123_456_789_012_345n }]) {
    for (const histograms of [false, true]) {
      const rolledUp = figures(range, histograms);
      expect(rolledUp.length).toBe(5);
      expect(figures({ ...range, minDurationNs: 1 }, histograms)).toEqual(rolledUp);
    }
  }
});
