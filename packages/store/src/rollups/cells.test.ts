import { expect, test } from 'vitest';
import { createSink, cursorOver, Damage, written } from '../format/bytes.ts';
import { CELL, putCell, takeCell } from './cells.ts';

const over = (hex) => cursorOver(Buffer.from(hex.replaceAll(' ', ''), 'hex'));

test('a cell is a step, a mask, and the fields that are not 0', () => {
  const cell = Float64Array.of(2, 300, 100, 200, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1.5);
  const stored = over('05 8f40 02 ac02 64 c801 000000000000f83f');
  const sink = createSink();
  putCell(sink, 5, cell, 0);
  expect(written(sink)).toEqual(stored.bytes);
  const read = new Float64Array(CELL).fill(9);
  expect(takeCell(stored, read)).toBe(5);
  expect(read).toEqual(cell);
});

test('a field that a later release added is passed over', () => {
  const cursor = over('01 818002 07 ac02');
  const cell = new Float64Array(CELL);
  takeCell(cursor, cell);
  expect([cell.filter(Boolean), cursor.at]).toEqual([Float64Array.of(7), 7]);
});

test('a least duration above the greatest is damage', () => {
  expect(() => takeCell(over('01 0c 05 04'), new Float64Array(CELL))).toThrow(Damage);
});
