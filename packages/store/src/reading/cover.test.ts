import { expect, test } from 'vitest';
import { coverWithRollups, WHOLE_BLOCK } from './cover.ts';

const blocks = [
  { minMs: 0, maxMs: 30_000, covered: true },
  { minMs: 40_000, maxMs: 130_000, covered: true },
  { minMs: 140_000, maxMs: 150_000, covered: false },
];
const minutes = [
  [0, 59_000],
  [61_000, 119_000],
  [121_000, 130_000],
].map(([minMs, maxMs], name) => ({ name, level: 0, minMs, maxMs, below: [], firstBlock: 0, endBlock: 2 }));
const hour = { name: 'hour', level: 1, minMs: 0, maxMs: 130_000, below: minutes, firstBlock: 0, endBlock: 0 };

function cover(...settled) {
  const offered = [];
  const remainderOf = coverWithRollups([hour], blocks, ({ name }) => {
    offered.push(name);
    return settled.includes(name);
  });
  return { offered, left: blocks.map(remainderOf) };
}

test('a parent that is used leaves only the blocks that no rollup holds', () => {
  expect(cover('hour')).toEqual({ offered: ['hour'], left: [undefined, undefined, WHOLE_BLOCK] });
});

test('a leaf that is refused leaves its window, in the blocks that reach into it', () => {
  const { offered, left } = cover(0, 2);
  expect(offered).toEqual(['hour', 0, 1, 2]);
  expect(left[0]).toBeUndefined();
  expect([59_999, 60_000, 119_999, 120_000].map(left[1].has)).toEqual([false, true, true, false]);
});

test('a block that lies within a refused leaf is left whole', () => {
  const { left } = cover(1);
  expect(left[0]).toBe(WHOLE_BLOCK);
  expect([40_000, 90_000, 130_000].map(left[1].has)).toEqual([true, false, true]);
});
