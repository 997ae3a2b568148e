import { expect, test } from 'vitest';
import { hostTotals } from './questions.ts';

test('host totals are by name, and list a host that only dropped calls', async () => {
  const sums = { rows: 4, weight: 4, errors: 1, totalNs: 90, selfNs: 70, busyNs: 90, untimed: 0, hiddenNs: 0 };
  const dropped = [
    { slice: 'api', calls: 2 },
    { slice: 'api', calls: 3 },
  ];
  const source = { groups: () => ({ groups: [{ ...sums, slice: 'web' }], dropped, notices: {} }) };
  expect((await hostTotals(source as never)).hosts).toEqual([
    { host: 'api', calls: 0, errors: 0, selfNs: 0, sampled: false, dropped: 5 },
    { host: 'web', calls: 4, errors: 1, selfNs: 70, sampled: false, dropped: 0 },
  ]);
});
