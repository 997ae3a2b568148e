import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createSink, cursorOver, Damage, written } from './bytes.ts';
import { cleanDetails, putDetails, takeDetails } from './details.ts';

const pageOf = (json) => cursorOver(deflateRawSync(json));

test('the page is deflated JSON of rows and their details', () => {
  const sink = createSink();
  putDetails(sink, new Map([[3, { args: ['id: 7'] }]]));
  expect(inflateRawSync(written(sink)).toString()).toBe('[[3,{"args":["id: 7"]}]]');
});

test('details of no row of the block, and empty ones, are passed over', () => {
  const json = JSON.stringify([...[-1, 0.5, 3, 4].map((row) => [row, { args: ['a'] }]), [1, { unknown: 1 }]]);
  expect([...takeDetails(pageOf(json), 4)]).toEqual([[3, { args: ['a'] }]]);
});

test('a page that is not such JSON is damage', () => {
  for (const page of [cursorOver(Buffer.from('plain')), pageOf('[['), pageOf('7'), pageOf('[[0,null]]')]) {
    expect(() => takeDetails(page, 1)).toThrow(Damage);
  }
});

test('lists and texts are cut to their limits', () => {
  const long = 'x'.repeat(20_000);
  const { args, error, marks } = cleanDetails({
    args: Array(40).fill(long),
    error: { type: long, message: long, stack: long },
    marks: Array(300).fill({ name: long, atNs: 1 }),
  });
  const lengths = [args, args[0], error.type, error.message, error.stack, marks, marks[0].name].map(
    ({ length }) => length,
  );
  expect(lengths).toEqual([32, 4096, 256, 4096, 16_384, 256, 256]);
});

test('figures are whole, and only a change of the heap may be negative', () => {
  expect(
    cleanDetails({
      cpu: { userNs: 1.6, systemNs: -3 },
      heap: { changeBytes: -8, peakBytes: NaN },
      gc: { pauses: '2', pauseNs: Infinity },
    }),
  ).toEqual({
    cpu: { userNs: 2, systemNs: 0 },
    heap: { changeBytes: -8, peakBytes: 0 },
    gc: { pauses: 0, pauseNs: 0 },
  });
});
