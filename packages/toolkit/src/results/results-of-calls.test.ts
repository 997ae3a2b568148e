import { expect, test } from 'vitest';
import { resultsOf } from './results-of-calls.ts';

test('mutual recursion of any depth is folded, and its time counts once', () => {
  // Each of 100 calls spends 1 ns itself, and makes the next.
  const calls = Array.from({ length: 100 }, (_, depth) => {
    const times = { totalNs: 100 - depth, busyNs: 100 - depth, selfNs: 1, failed: false };
    return { id: depth + 1, parentId: depth, name: depth % 2 ? 'odd' : 'even', file: 'a.ts', line: 1, ...times };
  });
  const inner = { name: 'even', calls: 49, totalNs: 49, recursive: true, children: [] };
  expect(resultsOf(calls.toReversed() as never, 0).roots).toMatchObject([
    { name: 'even', calls: 1, totalNs: 100, children: [{ name: 'odd', calls: 50, selfNs: 50, children: [inner] }] },
  ]);
});
