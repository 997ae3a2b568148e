import { expect, test } from 'vitest';
import {
  createSink,
  cursorOver,
  Damage,
  putDouble,
  putSigned,
  putText,
  putVarint,
  takeCount,
  takeDouble,
  takeSigned,
  takeText,
  takeVarint,
  written,
} from './bytes.ts';

const over = (hex) => cursorOver(Buffer.from(hex, 'hex'));

test.each([
  [0, '00', putVarint, takeVarint],
  [127, '7f', putVarint, takeVarint],
  [128, '8001', putVarint, takeVarint],
  [300, 'ac02', putVarint, takeVarint],
  [2 ** 28, '8080808001', putVarint, takeVarint],
  [2 ** 31, '8080808008', putVarint, takeVarint],
  [2 ** 53 - 1, 'ffffffffffffff0f', putVarint, takeVarint],
  [2 ** 70, `${'80'.repeat(10)}01`, putVarint, takeVarint],
  [-1, '01', putSigned, takeSigned],
  [1, '02', putSigned, takeSigned],
  [-65, '8101', putSigned, takeSigned],
  [-1.5, '000000000000f8bf', putDouble, takeDouble],
  ['', '00', putText, takeText],
  ['é😀', '06c3a9f09f9880', putText, takeText],
])('%s is the bytes %s', (value, hex, put, take) => {
  const sink = createSink(0);
  put(sink, value);
  expect(written(sink).toString('hex')).toBe(hex);
  const cursor = over(`${hex}ff`);
  expect(take(cursor)).toBe(value);
  expect(cursor.at).toBe(hex.length / 2);
});

test('a sink keeps what it holds as it grows', () => {
  const sink = createSink(1);
  for (let i = 0; i < 100; i++) putText(sink, 'ab');
  expect(written(sink).toString('hex')).toBe('026162'.repeat(100));
});

test.each([
  ['a number', '8001', takeVarint],
  ['a double', '00'.repeat(8), takeDouble],
  ['a text', '026162', takeText],
])("%s that runs past the cursor's end is damage, though the buffer goes on", (_, hex, take) => {
  expect(() => take(cursorOver(Buffer.from(hex, 'hex'), 0, hex.length / 2 - 1))).toThrow(Damage);
});

test('a number has at most 15 bytes, and a count keeps to its limit', () => {
  expect(takeVarint(over(`${'80'.repeat(14)}01`))).toBe(2 ** 98);
  expect(() => takeVarint(over(`${'80'.repeat(15)}01`))).toThrow(Damage);
  expect(takeCount(over('05'), 5)).toBe(5);
  expect(() => takeCount(over('06'), 5)).toThrow(Damage);
});
