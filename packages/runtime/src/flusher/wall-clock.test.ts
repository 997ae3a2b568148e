import { expect, test } from 'vitest';
import { createWallClock } from './wall-clock.ts';

test.for([
  ['falls behind, as it does while a machine sleeps', -3_600_000_000_000n],
  ['runs ahead', 5_000_000_000n],
])('blocks stay on the wall clock when the monotonic clock %s', ([, driftNs]) => {
  let offsetNs = 0n;
  const clock = () => process.hrtime.bigint() + offsetNs;
  const wall = createWallClock(clock, clock());
  const isOnTime = () => {
    const beforeMs = Date.now();
    const nowMs = Number((wall.anchorNs() + BigInt(wall.nowNs())) / 1_000_000n);
    return nowMs >= beforeMs - 3 && nowMs <= Date.now() + 3;
  };
  // A reading is passed over if the thread was interrupted in it, so one may not be enough.
  expect(isOnTime() || isOnTime() || isOnTime()).toBe(true);
  offsetNs = driftNs;
  expect(isOnTime() || isOnTime() || isOnTime()).toBe(true);
});
