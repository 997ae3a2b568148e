import { PATH_RECURSIVE, PATH_TRUNCATED } from '@kronicler/store/rows';
import { expect, test } from 'vitest';
import { finishCallers, finishTree } from './tree.ts';

const notices = { damaged: [], rounded: false, coarseClock: false };

/** One synchronous call, unless `more` says otherwise. */
function path(parent, name, totalNs, selfNs, more = {}) {
  const label = { file: 'a.ts', name, line: 1, marked: false };
  const sums = { rows: 1, weight: 1, errors: 0, totalNs, selfNs, busyNs: totalNs, untimedSelfNs: 0 };
  return { parent, function: label, flags: 0, ...sums, ...more };
}

const pathsOf = (paths, sampled = []) => ({ paths, sampled, dropped: 3, notices });
const outline = (nodes, above = '') =>
  nodes.flatMap(({ name, calls, totalNs, selfNs, children }) => [
    [above + name, calls, totalNs, selfNs],
    ...outline(children, `${above}${name}/`),
  ]);
const linesOf = (paths, sampled = []) => outline(finishTree(pathsOf(paths, sampled), {}).roots);

const SHOP = [
  path(-1, 'list', 100, 70),
  path(0, 'query', 30, 30),
  path(-1, 'pay', 300, 50),
  path(2, 'log', 100, 100),
  path(2, 'query', 150, 150, { rows: 2, weight: 2, errors: 1 }),
];

test('the longest comes first at each level, with its share of its caller', () => {
  const { roots, dropped } = finishTree(pathsOf(SHOP), {});
  expect(outline(roots).map(([name]) => name)).toEqual(['pay', 'pay/query', 'pay/log', 'list', 'list/query']);
  expect(roots.map(({ share }) => share)).toEqual([0.75, 0.25]);
  expect(roots[0].children[0]).toMatchObject({ calls: 2, errors: 1, share: 0.5 });
  expect(dropped).toBe(3);
});

test('a selected function is a root, with its calls from everywhere', () => {
  expect(outline(finishTree(pathsOf(SHOP), { names: ['query'] }).roots)).toEqual([['query', 3, 180, 180]]);
});

test('each caller has the figures of the calls that it made, and not its own', () => {
  expect(outline(finishCallers(pathsOf(SHOP), { names: ['query'] }).roots)).toEqual([
    ['query', 3, 180, 180],
    ['query/pay', 2, 150, 150],
    ['query/list', 1, 30, 30],
  ]);
});

test('direct recursion is one node, whose time counts once', () => {
  const paths = [
    path(-1, 'walk', 100, 40),
    path(0, 'walk', 60 + 25, 60, { flags: PATH_RECURSIVE, rows: 2, weight: 2 }),
  ];
  expect(linesOf(paths)).toEqual([['walk', 3, 100, 100]]);
  expect(finishTree(pathsOf(paths), {}).roots[0].recursive).toBe(true);
});

test('mutual recursion adds up to the outermost call', () => {
  // even (100) calls odd (90), which calls even (70), which calls odd (40).
  const flags = PATH_RECURSIVE;
  const paths = [
    path(-1, 'even', 100, 10),
    path(0, 'odd', 90, 20),
    path(1, 'even', 70, 30, { flags }),
    path(1, 'odd', 40, 40, { flags }),
  ];
  expect(linesOf(paths)).toEqual([
    ['even', 1, 100, 10],
    ['even/odd', 2, 90, 60],
    ['even/odd/even', 1, 30, 30],
  ]);
});

test('a caller that has not ended is as long as its callees, and a path with no calls is left out', () => {
  const none = { rows: 0, weight: 0 };
  expect(linesOf([path(-1, 'serve', 0, 0, none), path(0, 'handle', 40, 40), path(0, 'idle', 0, 0, none)])).toEqual([
    ['serve', 0, 40, 0],
    ['serve/handle', 1, 40, 40],
  ]);
});

test('paths past the limit share one root', () => {
  const flags = PATH_TRUNCATED;
  expect(linesOf([path(-1, 'a', 20, 20, { flags }), path(-1, 'b', 10, 10, { flags })])).toEqual([
    ['(callers unknown)', 0, 30, 0],
    ['(callers unknown)/a', 1, 20, 20],
    ['(callers unknown)/b', 1, 10, 10],
  ]);
});

test.each([
  [1000, 800, 200],
  [150, 0, 150],
])("sampled calls come to their exact count, out of their caller's %i ns", (totalNs, selfNs, calleeNs) => {
  // One call of 10 ns was timed and stands for 10, but there were 20.
  const tiny = path(0, 'tiny', 100, 100, { weight: 10, untimedSelfNs: 90 });
  expect(linesOf([path(-1, 'main', totalNs, totalNs - 10), tiny], [{ function: tiny.function, calls: 20 }])).toEqual([
    ['main', 1, totalNs, selfNs],
    ['main/tiny', 20, calleeNs, calleeNs],
  ]);
});

test("callees that overlap may exceed their caller's total", () => {
  const paths = [path(-1, 'all', 100, 0, { busyNs: 10 }), path(0, 'get', 270, 270, { rows: 3, weight: 3, busyNs: 6 })];
  expect(finishTree(pathsOf(paths), {}).roots[0].children[0]).toMatchObject({ totalNs: 270, share: 2.7 });
});
