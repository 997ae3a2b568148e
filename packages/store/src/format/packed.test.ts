import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSink, cursorOver, Damage, putSigned, putVarint, takeSigned, takeVarint, written } from './bytes.ts';
import { putPacked, takePacked } from './packed.ts';

const seed = 1;

test('values of every width come back as they went in', () => {
  const strips = fc.tuple(fc.integer({ min: 0, max: 53 }), fc.boolean()).chain(([bits, negative]) =>
    fc.array(
      fc.bigInt({ min: 0n, max: 2n ** BigInt(bits) - 1n }).map((n) => (negative ? 0 - Number(n) : Number(n))),
      { maxLength: 80, size: 'max' },
    ),
  );
  fc.assert(
    fc.property(strips, (values) => {
      const sink = createSink(1);
      putPacked(sink, Float64Array.from(values), 0, values.length);
      const cursor = cursorOver(written(sink));
      const back = new Float64Array(values.length);
      takePacked(cursor, back, 0, values.length);
      return cursor.at === cursor.end && values.every((value, index) => value === back[index]);
    }),
    { seed, numRuns: 500 },
  );
});

test('varints hold sums beyond 2^53, and signs', () => {
  const sink = createSink(1);
  const values = [0, 127, 128, 2 ** 28, 2 ** 31, 2 ** 53 - 1, 2 ** 53 + 2, 1.2345e28];
  for (const value of values) putVarint(sink, value);
  for (const value of [-1, 1, -4e15]) putSigned(sink, value);
  const cursor = cursorOver(written(sink));
  expect(values.map(() => takeVarint(cursor))).toEqual(values);
  expect([takeSigned(cursor), takeSigned(cursor), takeSigned(cursor)]).toEqual([-1, 1, -4e15]);
  expect(() => takeVarint(cursor)).toThrow(Damage);
  expect(() => takeVarint(cursorOver(Buffer.alloc(100, 255)))).toThrow(Damage);
});
