import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeShape, describeValue } from './describe-value.ts';

class Tensor {
  shape = [2, 3];
}
const cycle = { id: 1, self: {} };
cycle.self = cycle;

test.for([
  [new Array(1000), 'Array(1000)'],
  [new Float32Array(800), 'Float32Array(800)'],
  [Buffer.alloc(4), 'Buffer(4)'],
  [new Tensor(), 'Tensor(2×3)'],
  [new Map([[1, 2]]), 'Map(1)'],
  ['héllo', 'string(5)'],
  [{ id: 1, name: 'a' }, '{id, name}'],
  [Object.create(null), '{}'],
  [new Date(), 'Date'],
  [() => {}, 'function'],
  [5n, 'bigint'],
])('the shape of %o is %s', ([value, shape]) => {
  expect(describeShape(value, 200)).toBe(shape);
});

test.for([
  [cycle, '{id: 1, self: [circular]}'],
  [[-0, 1n, null, undefined, Symbol('s')], '[-0, 1n, null, undefined, Symbol(s)]'],
  [{ a: { b: { c: { d: { e: 1 } } } } }, '{a: {b: {c: {d: {e}}}}}'],
  [new Map([['Cookie', 'a=1']]), 'Map {"Cookie" => ***}'],
  [['Host', 'shop', 'Authorization', 'Basic dTpw'], '["Host", "shop", "Authorization", ***]'],
  [new Set([new Date(0)]), 'Set {1970-01-01T00:00:00.000Z}'],
  [new Tensor(), 'Tensor {shape: [2, 3]}'],
  [new RangeError('full'), 'RangeError("full")'],
  [Buffer.from('secret'), 'Buffer(6)'],
  ['line\nbreak', '"line\\nbreak"'],
])('the value of %o is %s', ([value, text]) => {
  expect(describeValue(value, 200)).toBe(text);
});

test("none of the application's code runs", () => {
  let runs = 0;
  const run = () => runs++;
  const proxy = new Proxy([], new Proxy({}, { get: () => void run() }));
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const getters = Object.fromEntries(
    ['shape', 'length', 'size', 'name', 'message', 'constructor', '0', Symbol.toStringTag, Symbol.iterator].map(
      (key) => [key, { get: run, enumerable: true }],
    ),
  );
  const { length: _, ...onArrays } = getters;
  const values = [
    ...[{}, new Map(), new Set(), new Error(), () => {}].map((value) => Object.defineProperties(value, getters)),
    Object.defineProperties([], onArrays),
    Object.create(proxy),
    proxy,
    revoked.proxy,
    { shape: proxy, toString: run, toJSON: run },
  ];
  for (const value of [...values, values]) {
    describeShape(value, 4096);
    describeValue(value, 4096);
  }
  expect(runs).toBe(0);
  expect(describeValue(Object.defineProperty({}, 'total', { get: run, enumerable: true }), 200)).toBe(
    '{total: [getter]}',
  );
});

test('huge values give short text', () => {
  const wide = new Array(1000).fill('x'.repeat(1e6));
  for (const value of [new Array(2 ** 32 - 1), new Array(1000).fill(new Array(1000).fill(wide)), 1n << 10_000_000n]) {
    expect(describeValue(value, 200).length).toBeLessThan(1000);
  }
});

test('any value can be described', () => {
  const anything = fc.anything({
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
    withTypedArray: true,
    withObjectString: true,
  });
  const isShort = (value) => describeValue(value, 50).length < 2000 && describeShape(value, 50).length < 200;
  fc.assert(fc.property(anything, isShort), { seed: 7, numRuns: 500 });
});
