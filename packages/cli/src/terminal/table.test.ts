import { expect, test } from 'vitest';
import { screenOf } from './screen.ts';
import { layOut } from './table.ts';
import { plain, shorten, widthOf } from './text.ts';

const columns = [
  { title: 'name', align: 'left', shrink: { cut: 'middle', to: 12 }, cell: (row) => row[0] },
  { title: 'calls', cell: (row) => ({ text: row[1], style: 'red' }) },
  { title: 'mean', rank: 2, cell: (row) => row[2] },
  { title: 'max', rank: 1, cell: (row) => row[2] },
];
const rows = [
  ['OrderRepository.findByCustomer', '1,200', '1.20 ms'],
  ['注文を保存する👩‍👩‍👧', '3', '300 ns'],
];
const at = (width) => layOut(columns, rows, screenOf({}, { COLUMNS: String(width) }));

test('lines up wide characters', () => {
  expect(at(80).lines).toEqual([
    'name                            calls     mean      max',
    'OrderRepository.findByCustomer  1,200  1.20 ms  1.20 ms',
    '注文を保存する👩‍👩‍👧                    3   300 ns   300 ns',
  ]);
});

test('fits every width, giving up the lowest ranks first', () => {
  for (let width = 15; width < 60; width++) {
    for (const line of at(width).lines) expect(widthOf(line)).toBeLessThanOrEqual(width);
  }
  expect(at(37).hidden).toEqual([]);
  expect(at(36).hidden).toEqual(['max']);
  expect(at(20).hidden).toEqual(['mean', 'max']);
});

test('cuts between characters', () => {
  expect(shorten('注文を保存する', 6)).toBe('注文…');
  expect(shorten('src/deep/orders.ts', 10, 'start')).toBe('…orders.ts');
  expect(widthOf('e\u0301')).toBe(1);
});

test('escapes stay text', () => {
  const name = '\x1b]0;title\x07\x9b2J\n\u202e';
  expect(plain(name)).toBe('\\x1b]0;title\\x07\\x9b2J\\n\\u202e');
  expect(layOut(columns, [[name, '1', '1']], screenOf({}, {})).lines[1]).toContain(plain(name));
});

test.each([
  [{ isTTY: true }, {}, true],
  [{ isTTY: true }, { NO_COLOR: '1' }, false],
  [{ isTTY: true }, { TERM: 'dumb' }, false],
  [{}, {}, false],
])('colour on %j with %j is %s', (stream, environment, expected) => {
  expect(layOut(columns, rows, screenOf(stream, environment)).lines[1].includes('\x1b[31m')).toBe(expected);
});
