import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { RateLimit } from './rate-limit.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

/** How many of a hundred at once get in, after a pause. */
function admitted(limit, pauseMs) {
  vi.advanceTimersByTime(pauseMs);
  return Array.from({ length: 100 }, () => limit.admit()).filter(Boolean).length;
}

test("a second's worth gets in at once, and no pause saves up more", () => {
  const limit = new RateLimit(8);
  expect([0, 0, 500, 60_000].map((ms) => admitted(limit, ms))).toEqual([8, 0, 4, 8]);
});

test('refusals cost nothing, and parts of a turn add up', () => {
  const limit = new RateLimit(2);
  expect([0, 250, 250, 250, 250].map((ms) => admitted(limit, ms))).toEqual([2, 0, 1, 0, 1]);
});
