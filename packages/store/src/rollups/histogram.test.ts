import { expect, test } from 'vitest';
import { BUCKET_COUNT, bucketOf, bucketStart } from './histogram.ts';

test('the buckets tile every duration, and the middle of each is within 0.8% of its ends', () => {
  const wrong = [];
  for (let bucket = 0; bucket < BUCKET_COUNT; bucket++) {
    const [first, last] = [bucketStart(bucket), bucketStart(bucket + 1) - 1];
    if (bucketOf(first) !== bucket || bucketOf(last) !== bucket || (last - first) / 2 > first * 0.008)
      wrong.push(bucket);
  }
  expect(wrong).toEqual([]);
  expect(bucketStart(BUCKET_COUNT) - 1).toBe(Number.MAX_SAFE_INTEGER);
});
