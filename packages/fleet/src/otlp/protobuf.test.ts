import { expect, test } from 'vitest';
import { fieldsOf, fixed, message, packedFixed, string, varint } from './protobuf.ts';

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

test.each([
  ['a varint', varint(1, 150), '08 9601'],
  ['a field above 15', varint(16, 1), '8001 01'],
  ['a string', string(2, 'é'), '12 02 c3a9'],
  ['a message', message(3, varint(1, 150), varint(2, 0)), '1a 05 089601 1000'],
  ['a double', fixed(4, 1.5), '21 000000000000f83f'],
  ['a fixed64', fixed(4, 258n), '21 0201000000000000'],
  ['a time before 1970, as 0', fixed(4, -1n), '21 0000000000000000'],
  ['a packed list', packedFixed(6, [1n, 2n]), '32 10 0100000000000000 0200000000000000'],
])('%s is written as the wire format has it', (_, bytes, hex) => expect(bytes).toEqual(bytesOf(hex)));

test('varints and sized fields are read, and fixed ones are passed over', () => {
  const fields = fieldsOf(bytesOf('089601 21 0000000000000000 2d 00000000 1202 6869'));
  expect([...fields]).toEqual([
    [1, 150],
    [2, Buffer.from('hi')],
  ]);
});

test('what is no message has no fields', () => {
  for (const bytes of [undefined, 7, bytesOf('0801 1205 68'), bytesOf('0801 0b')]) expect(fieldsOf(bytes).size).toBe(0);
});
