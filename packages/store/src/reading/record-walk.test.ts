import { expect, test } from 'vitest';
import { createSink, written } from '../format/bytes.ts';
import { putRecord } from '../format/record.ts';
import { walkRecords } from './record-walk.ts';

/** Three records of 13 bytes each. */
function threeRecords() {
  const sink = createSink();
  for (const head of 'abc') putRecord(sink, sink.length, 1, Buffer.from(head));
  return written(sink);
}

function walk(file) {
  const found = { heads: '', damaged: [] };
  const visit = ({ head }) => {
    found.heads += head.bytes.toString('latin1', head.at, head.end);
  };
  const read = (offset, length) => file.subarray(offset, offset + length);
  const end = walkRecords(read, 0, file.length, visit, (offset) => found.damaged.push(offset));
  return { ...found, end };
}

test('any changed byte costs its own record and no other', () => {
  expect(walk(threeRecords())).toEqual({ heads: 'abc', damaged: [], end: 39 });
  for (let at = 0; at < 39; at++) {
    const file = threeRecords();
    file[at] ^= 0x10;
    const hit = Math.floor(at / 13);
    expect(walk(file)).toMatchObject({ heads: ['bc', 'ac', 'ab'][hit], damaged: [hit * 13] });
  }
});

test('a last record that is half written is no damage, and the walk goes on from it later', () => {
  for (let size = 26; size < 39; size++) {
    expect(walk(threeRecords().subarray(0, size))).toEqual({ heads: 'ab', damaged: [], end: 26 });
  }
});

test('a record is valid only in its own place', () => {
  expect(walk(threeRecords().subarray(13))).toMatchObject({ heads: '', damaged: [0] });
});
