import { expect, test } from 'vitest';
import { layOut, topOf } from './layout.ts';

const leaf = (totalNs: number) => ({ ...topOf([]), name: `takes ${totalNs}`, totalNs });

test('paths that are too narrow to draw keep their width, as one remainder', () => {
  const top = topOf([...Array.from({ length: 750 }, () => leaf(1)), leaf(250)]);
  const { boxes, remainders } = layOut([top], 'totalNs');
  expect(boxes.map(({ node, width }) => `${node.name} ${width}`)).toEqual(['All 1', 'takes 250 0.25']);
  expect(remainders).toEqual([{ depth: 1, left: 0.25, width: 0.75, paths: 750, ns: 750 }]);
});
