import { afterEach, expect, test, vi } from 'vitest';
import { linearAxis, logTicks, shortCount, shortDuration, shortWidth, timeTicks } from './axes.ts';

afterEach(() => vi.unstubAllEnvs());

test('ticks are round in the unit that they are shown in', () => {
  const labels = (ticks) => ticks.map(shortDuration).join(', ');
  expect(labels(linearAxis(310, 'duration').ticks)).toBe('0, 100 ns, 200 ns, 300 ns');
  expect(labels(linearAxis(400e9, 'duration').ticks)).toBe('0, 2 min, 4 min, 6 min');
  expect(labels(logTicks(300, 4e9, 6))).toBe('1 µs, 100 µs, 10 ms, 1 s');
  expect(labels(logTicks(1.1e6, 1.45e6, 6))).toBe('1.1 ms, 1.2 ms, 1.3 ms, 1.4 ms');
  expect(linearAxis(0, 'count').ticks).toEqual([0, 1]);
  expect([950, 12_500, 999_999, 3e9].map(shortCount)).toEqual(['950', '12.5k', '1M', '3B']);
  expect([500, 90_000, 3_600_000].map(shortWidth)).toEqual(['500 ms', '90 s', '1 h']);
});

test('times are round by the local clock, across a change of it', () => {
  vi.stubEnv('TZ', 'America/New_York');
  const labels = (from, to, count) => timeTicks(Date.parse(from), Date.parse(to), count).map(({ label }) => label);
  expect(labels('2026-10-31T16:00Z', '2026-11-02T05:00Z', 4)).toEqual(['12:00', '1 Nov', '12:00', '2 Nov']);
  expect(labels('2026-11-01T05:00Z', '2026-11-01T07:00Z', 2)).toEqual(['01:00', '01:00', '02:00']);
  expect(labels('2026-12-03T14:30:00.1Z', '2026-12-03T14:30:01.2Z', 3)).toEqual(['09:30:00.500', '09:30:01.000']);
});
