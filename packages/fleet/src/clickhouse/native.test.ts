import { expect, test } from 'vitest';
import { decodeRecords, encodeRecords } from './native.ts';

const COLUMNS = { n: 'Int64', s: 'String', a: 'Array(UInt16)', f: 'Float64' };
const RECORDS = [
  { n: -2n, s: 'é', a: Uint16Array.of(1, 258), f: 1.5 },
  { n: 4294967297n, s: '', a: Uint16Array.of(), f: 0 },
];
/** What ClickHouse itself gives for those records with `FORMAT Native`. */
const BLOCK = Buffer.from(
  [
    '0402',
    '016e 05496e743634 feffffffffffffff 0100000001000000',
    '0173 06537472696e67 02c3a9 00',
    '0161 0d41727261792855496e74313629 0200000000000000 0200000000000000 0100 0201',
    '0166 07466c6f61743634 000000000000f83f 0000000000000000',
  ]
    .join('')
    .replaceAll(' ', ''),
  'hex',
);

test('records become a block, whether a 64-bit column is given numbers or bigints', () => {
  for (const records of [RECORDS, RECORDS.map((record) => ({ ...record, n: Number(record.n) }))]) {
    expect(Buffer.concat(encodeRecords(COLUMNS, records))).toEqual(BLOCK);
  }
});

test('an answer is any number of blocks', () => {
  expect(decodeRecords(Buffer.alloc(0))).toEqual([]);
  expect(decodeRecords(Buffer.concat([BLOCK, BLOCK]))).toEqual([...RECORDS, ...RECORDS]);
});

test('an answer that is cut short, or has an unknown type, gives no records', () => {
  for (let end = 1; end < BLOCK.length; end++) expect(() => decodeRecords(BLOCK.subarray(0, end))).toThrow();
  expect(() => decodeRecords(Buffer.from('\x01\x01\x01d\x04Date\x00\x00'))).toThrow('unknown type');
});
