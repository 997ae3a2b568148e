import { expect, test } from 'vitest';
import { createSink, written } from './bytes.ts';
import { putPreamble, putRecord, recordEnd, versionOf } from './record.ts';

/** CRC-32, a bit at a time. */
function plainCrc(bytes, seed) {
  let crc = ~seed;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

const seedOf = (offset, length, kind) => Number(BigInt.asUintN(32, offset ^ (length * 0x9e3779b1n) ^ (kind << 24n)));

test('the preamble tells a later version from a flipped bit', () => {
  const sink = createSink();
  putPreamble(sink);
  expect(written(sink).toString('latin1')).toBe('KRONICLR\x01\x00\xfe\xff');
  const texts = ['KRONICLR\x02\x00\xfd\xff', 'KRONICLR\x03\x00\xfe\xff', 'KRONICLE\x01\x00\xfe\xff', 'KRONICLR\x01'];
  expect(texts.map((text) => versionOf(Buffer.from(text, 'latin1')))).toEqual([2, undefined, undefined, undefined]);
});

test('a record is a marker, a kind, a length, a checksum that is tied to its place, and a body', () => {
  const sink = createSink();
  const place = putRecord(sink, 12, 4, Buffer.from('hd'), Buffer.from('pgs'));
  const bytes = written(sink);
  expect(bytes.toString('hex', 0, 7)).toBe('c9b70406000000');
  expect(bytes.toString('latin1', 11)).toBe('\x02hdpgs');
  expect(bytes.readUInt32LE(7)).toBe(plainCrc(Buffer.from('\x02hdpgs'), seedOf(12n, 6n, 4n)));
  expect([place, recordEnd(place)]).toEqual([{ offset: 12, length: 6 }, 29]);
});

test.each([
  [8190, 1],
  [8191, 2],
])('a head of %i bytes has %i checksums, one for each 8 KiB of the body', (size, count) => {
  const sink = createSink();
  putRecord(sink, 500, 3, Buffer.alloc(size, 7));
  const bytes = written(sink);
  const body = bytes.subarray(7 + 4 * count);
  expect(body.length).toBe(size + 2);
  for (let at = 0; at < count; at++) {
    const chunk = body.subarray(at * 8192, (at + 1) * 8192);
    expect(bytes.readUInt32LE(7 + 4 * at)).toBe(plainCrc(chunk, seedOf(500n, BigInt(size + 2), 3n)));
  }
});
