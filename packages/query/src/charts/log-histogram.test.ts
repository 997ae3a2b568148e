import { bucketOf, bucketStart } from '@kronicler/store/format';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { logHistogram } from './log-histogram.ts';

test('every duration is counted in the one bucket that holds it', () => {
  const duration = fc.nat(5000).map((power) => Math.floor(2 ** (power / 100)) - 1);
  const property = fc.property(fc.array(duration), fc.integer({ min: 1, max: 16 }), (durations, steps) => {
    const fine = durations
      .map(bucketOf)
      .sort((a, b) => a - b)
      .map((bucket) => ({ fromNs: bucketStart(bucket), toNs: bucketStart(bucket + 1), calls: 1 }));
    const merged = logHistogram(fine, steps);
    expect(merged.reduce((sum, { calls }) => sum + calls, 0)).toBe(durations.length);
    for (const { fromNs, toNs, calls } of merged) {
      expect(durations.filter((ns) => ns >= fromNs && ns < toNs)).toHaveLength(calls);
      if (fromNs > 128) expect(Math.abs(Math.log2(toNs / fromNs) * steps - 1)).toBeLessThan(0.4);
    }
  });
  fc.assert(property, { seed: 1 });
});
