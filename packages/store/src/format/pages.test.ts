import { expect, test } from 'vitest';
import { Damage, putBytes } from './bytes.ts';
import { createPagesBuilder, endPage, finishPages, pagesOf, resetPages } from './pages.ts';

const TWO_PAGES = Buffer.from('\x02\x01\x03\x09\x02abcde', 'latin1');
const textOf = ({ bytes, at, end }) => bytes.toString('latin1', at, end);

test('a directory of ids and lengths comes first, and an empty page is left out', () => {
  const builder = createPagesBuilder();
  for (const [id, text] of [
    [1, 'abc'],
    [2, ''],
    [9, 'de'],
  ]) {
    putBytes(builder.sink, Buffer.from(text));
    endPage(builder, id);
  }
  expect(finishPages(builder)).toEqual(TWO_PAGES);
  resetPages(builder);
  expect([...finishPages(builder)]).toEqual([0]);
});

test('a page is read whole or in part', () => {
  const pages = pagesOf(TWO_PAGES);
  expect([pages.read(1), pages.read(9), pages.read(1, 1), pages.read(1, 1, 2)].map(textOf)).toEqual([
    'abc',
    'de',
    'bc',
    'b',
  ]);
  expect(pages.read(2)).toBeUndefined();
});

test('nothing is read from beyond a page, or beyond the bytes that there are', () => {
  expect(() => pagesOf(TWO_PAGES).read(1, 0, 4)).toThrow(Damage);
  const cut = pagesOf(TWO_PAGES.subarray(0, -1));
  expect(textOf(cut.read(1))).toBe('abc');
  expect(() => cut.read(9)).toThrow(Damage);
  expect(() => pagesOf(Buffer.alloc(200, 65))).toThrow('over its limit of 64');
});
