import { expect, test } from 'vitest';
import { axisOf, barHeights } from './histogram-bars.ts';

const bucket = (fromNs: number, toNs: number, calls: number) => ({ fromNs, toNs, calls });

test('a wider bucket is no peak, and a single call is one high', () => {
  const heights = barHeights([bucket(8, 16, 100), bucket(16, 64, 200), bucket(64, 128, 100), bucket(128, 200, 1)]);
  expect(heights.map((height) => height.toFixed(2))).toEqual(['100.00', '100.00', '100.00', '1.00']);
});

test('a narrow histogram stands in the middle of a doubling', () => {
  expect(axisOf([bucket(1000, 1125, 1)])).toEqual([750, 1500]);
  expect(axisOf([bucket(0, 1, 1), bucket(1000, 1125, 1)])).toEqual([0, 1125]);
});
