import { describe, expect, test } from 'vitest';
import {
  callers,
  errors,
  functionDetail,
  openStore,
  slowest,
  stalls,
  stats,
  tree,
} from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { DAY, EPOCH_NS, openRun, runLabels, SECOND, scratchStore, writeRun } from '../support/known-stores.ts';

function storeOf(...runs) {
  const dir = scratchStore();
  for (const [index, calls] of runs.entries()) writeRun(dir, calls, runLabels(`run-${index}`));
  return openStore(dir);
}

const outline = (nodes, depth = 0) =>
  nodes.flatMap(({ name, calls, totalNs, selfNs, children }) => [
    `${'  '.repeat(depth)}${name} ${calls} ${totalNs} ${selfNs}`,
    ...outline(children, depth + 1),
  ]);
const call = (path, durationNs, selfNs = durationNs, more = {}) => ({ path, durationNs, selfNs, ...more });

describe('the tree', () => {
  const shop = [
    call('a/b/d', 10),
    call('a/b', 30, 20),
    call('a/c/d', 5),
    call('a/c', 50, 45),
    call('a', 100, 20),
    call('d', 1),
  ];

  test('adds up the runs, by falling total', async () => {
    const { roots } = await tree(storeOf(shop, shop.toReversed()));
    expect(outline(roots)).toEqual([
      'a 2 200 40',
      '  c 2 100 90',
      '    d 2 10 10',
      '  b 2 60 40',
      '    d 2 20 20',
      'd 2 2 2',
    ]);
    expect(roots[0].children.map(({ share }) => share)).toEqual([0.5, 0.3]);
  });

  test('gives a function from everywhere, or its callers', async () => {
    const source = storeOf(shop);
    expect(outline((await tree(source, { names: ['d', 'b'] })).roots)).toEqual([
      'b 1 30 20',
      '  d 1 10 10',
      'd 3 16 16',
    ]);
    expect(outline((await callers(source, { names: ['d'] })).roots)).toEqual([
      'd 3 16 16',
      '  b 1 10 10',
      '    a 1 10 10',
      '  c 1 5 5',
      '    a 1 5 5',
    ]);
  });

  test('counts the time of recursion once', async () => {
    const direct = [call('f/~f/leaf', 10), call('f/~f', 30, 20), call('f/~f', 60, 30), call('f', 100, 40)];
    const source = storeOf(direct);
    expect(outline((await tree(source)).roots)).toEqual(['f 3 100 90', '  leaf 1 10 10']);
    expect((await stats(source, { names: ['f'] })).functions[0]).toMatchObject({ totalNs: 190, selfNs: 90 });

    // even(100) > odd(80) > even(60) > odd(40) > even(20)
    const mutual = [call('even/odd/~even', 20), call('even/odd/~odd', 40, 20), call('even/odd/~even', 60, 20)];
    const both = storeOf([...mutual, call('even/odd', 80, 20), call('even', 100, 20)]);
    expect(outline((await tree(both)).roots)).toEqual(['even 1 100 20', '  odd 2 80 40', '    even 2 40 40']);
    expect((await tree(both, { names: ['even'] })).roots[0].totalNs).toBe(100);
  });

  test('shows a caller that has not finished, and calls whose callers are unknown', async () => {
    const { roots } = await tree(storeOf([call('main/work', 70), call('?deep', 7), call('?deeper', 3)]));
    expect(outline(roots)).toEqual([
      'main 0 70 0',
      '  work 1 70 70',
      '(callers unknown) 0 10 0',
      '  deep 1 7 7',
      '  deeper 1 3 3',
    ]);
    expect(roots[1].truncated).toBe(true);
  });

  test.each([
    [5, ['outer 1 1000 500', '  tiny 100 500 500'], 500],
    [20, ['outer 1 1000 0', '  tiny 100 1000 1000'], 0],
  ])(
    'moves the time of untimed calls of %i ns from caller to callee, within the caller',
    async (tinyNs, expected, selfNs) => {
      const dir = scratchStore();
      const { writer, site, add, flush } = openRun(dir);
      add(call('outer/tiny', tinyNs, tinyNs, { weight: 100 }));
      add(call('outer', 1000, 1000 - tinyNs));
      writer.addUntimed(site('tiny'), 99, 3);
      flush();
      for (const _state of ['rows of a log', 'rollups']) {
        const source = openStore(dir);
        expect(outline((await tree(source)).roots)).toEqual(expected);
        expect((await stats(source, { names: ['outer'] })).functions[0]).toMatchObject({ selfNs, sampled: false });
        expect((await stats(source, { names: ['tiny'] })).functions[0]).toMatchObject({
          calls: 100,
          errors: 3,
          sampled: true,
        });
        writer.close();
      }
    },
  );

  test('lets callees that overlap exceed their caller', async () => {
    const waiting = { busyNs: 1 };
    const { roots } = await tree(
      storeOf([
        call('all/get', 90, 90, waiting),
        call('all/get', 90, 90, waiting),
        call('all', 100, 10, { busyNs: 5 }),
      ]),
    );
    expect(outline(roots)).toEqual(['all 1 100 10', '  get 2 180 180']);
  });
});

describe('one call', () => {
  const shape = (node) => (node.children.length === 0 ? node.name : `${node.name}(${node.children.map(shape)})`);

  test('has its callees across blocks and segments, wrapped ids, and callees that outlived their caller', async () => {
    const dir = scratchStore();
    const { writer, add, flush } = openRun(dir);
    const top = 2 ** 30 - 1;
    const calls = [
      { path: 'stale', id: 5, parentId: top, startNs: 0, durationNs: 1 },
      { path: 'serve/request/parse/token', id: 2, parentId: 1, startNs: DAY + 2, durationNs: 1 },
      { path: 'serve/request/parse', id: 1, parentId: top, startNs: DAY + 1, durationNs: 5 },
      { path: 'serve/request/parse/log', id: 3, parentId: 1, startNs: DAY + 4, durationNs: 50, busyNs: 1 },
      { path: 'other', id: 4, startNs: DAY + 60, durationNs: 9 },
      { path: 'serve/request', id: top, startNs: DAY, durationNs: 100, details: { args: ['id: 7'] } },
    ];
    for (const [index, row] of calls.entries()) {
      add(row);
      flush();
      if (index % 3 === 2) writer.close();
    }
    writeRun(dir, [{ path: 'stranger', id: 1, parentId: top, startNs: DAY + 1, durationNs: 2 }], runLabels('another'));
    for (const _state of ['with rows', 'expired']) {
      const [found] = (await slowest(openStore(dir), {}, { limit: 1 })).calls;
      expect(shape(found)).toBe('request(parse(token,log))');
      expect(found).toMatchObject({
        callers: [{ name: 'serve' }],
        omitted: 0,
        details: { args: ['id: 7'] },
        startNs: EPOCH_NS + BigInt(DAY),
      });
      prune(dir, { maxRawBytes: 1 });
    }
  });

  test('keeps its longest callees when there are too many', async () => {
    const callees = Array.from({ length: 1000 }, (_, i) => ({
      path: 'a/b',
      id: i + 2,
      parentId: 1,
      startNs: i,
      durationNs: (i * 7) % 1000,
    }));
    const source = storeOf([...callees, { path: 'a', id: 1, durationNs: 1e6 }]);
    const [found] = (await slowest(source, { names: ['a'] }, { treeSize: 3 })).calls;
    expect(found.children.map(({ durationNs }) => durationNs).sort()).toEqual([997, 998, 999]);
    expect(found.omitted).toBe(997);
    expect((await slowest(source, {}, { perFunction: 2 })).calls.map(({ durationNs }) => durationNs)).toEqual([
      1e6, 999, 998,
    ]);
  });
});

test('a stall is its longest report, in whichever segment, and outlives rows', async () => {
  const dir = scratchStore();
  const { writer, site, flush } = openRun(dir);
  const stack = [
    { site: site('spin'), id: 1, elapsedNs: 5 },
    { site: site('tiny'), id: 0, elapsedNs: -1 },
  ];
  for (const [startNs, heldNs] of [
    [7, SECOND],
    [7, 3 * SECOND],
    [9 * SECOND, 2 * SECOND],
  ]) {
    writer.addStall({ startNs, heldNs, stack });
    flush();
    writer.close();
  }
  for (const _state of ['with rows', 'expired']) {
    const found = (await stalls(openStore(dir), { names: ['tiny'] })).stalls;
    expect(found.map(({ heldNs }) => heldNs)).toEqual([3 * SECOND, 2 * SECOND]);
    expect(found[0].startNs).toBe(EPOCH_NS + 7n);
    expect(found[0].stack.map(({ name, elapsedNs }) => [name, elapsedNs])).toEqual([
      ['spin', 5],
      ['tiny', undefined],
    ]);
    expect((await stalls(openStore(dir), { names: ['other'] })).stalls).toEqual([]);
    prune(dir, { maxRawBytes: 1 });
  }
});

test('errors are grouped, with the latest as the example', async () => {
  const failed = (startNs, type, message) =>
    call('load', 1, 1, { startNs, flags: 1, details: { error: { type, message, stack: `at ${startNs}` } } });
  const source = storeOf([
    failed(9, 'Error', 'no user 2'),
    failed(1, 'Error', 'no user 1'),
    failed(5, 'TypeError', 'no user 3'),
    call('load', 1, 1, { flags: 1 }),
  ]);
  const { groups, withoutDetails } = await errors(source);
  expect(groups).toMatchObject([
    {
      type: 'Error',
      message: 'no user <n>',
      count: 2,
      firstNs: EPOCH_NS + 1n,
      lastNs: EPOCH_NS + 9n,
      example: { details: { error: { stack: 'at 9' } } },
    },
    { type: 'TypeError', count: 1 },
  ]);
  expect(withoutDetails).toBe(1);
});

test('resources are over the calls that were measured', async () => {
  const measured = (changeBytes, peakBytes) => ({
    details: { cpu: { userNs: 3, systemNs: 1 }, heap: { changeBytes, peakBytes }, gc: { pauses: 1, pauseNs: 2 } },
  });
  const source = storeOf(
    [call('f', 10, 10, measured(-30, 9)), call('f', 99), call('g', 1)],
    [call('f', 20, 20, measured(10, 4))],
  );
  const [f, g] = (await stats(source)).functions;
  expect(f).toMatchObject({
    cpu: { calls: 2, wallNs: 30, userNs: 6, systemNs: 2 },
    heap: { calls: 2, meanChangeBytes: -10, peakBytes: 9 },
    gc: { calls: 2, pauses: 2, pauseNs: 4 },
  });
  expect(g).not.toHaveProperty('cpu');
});

test("a function's trend spans its own calls, however long the runs were", async () => {
  const burst = Array.from({ length: 40 }, (_, i) => call('burst', 5, 5, { startNs: DAY + i * SECOND }));
  const source = storeOf([call('other', 1), ...burst, call('other', 1, 1, { startNs: 9 * DAY })]);
  const { stats: found, trend } = await functionDetail(
    source,
    { file: 'src/burst.js', name: 'burst' },
    {},
    { buckets: 20 },
  );
  expect(found.histogram).toEqual([{ fromNs: 5, toNs: 6, calls: 40 }]);
  expect(trend.length).toBeGreaterThan(2);
  expect(trend.length).toBeLessThanOrEqual(20);
});
