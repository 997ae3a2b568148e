import { describe, expect, test } from 'vitest';
import { createSink, cursorOver, Damage, written } from './bytes.ts';
import * as heads from './heads.ts';

const run = {
  id: 'r',
  service: 'v',
  release: '',
  host: 'h',
  pid: 7,
  threadId: 2,
  startedNs: -999_995n,
  coarseClock: true,
};
const leaf = {
  level: 1,
  stream: 2,
  minMs: 5,
  maxMs: 8,
  rows: 9,
  children: [],
  coverStart: 12,
  coverEnd: 40,
  siblings: 1,
};

function bytesOf(put, head) {
  const sink = createSink();
  put(sink, head);
  return written(sink);
}

// The bytes are worked out by hand from docs/format.md.
describe.each([
  [
    'segment',
    heads.putSegmentHead,
    heads.takeSegmentHead,
    { replaces: ['a', 'b'], lostFrames: 3, expiredStalls: 4 },
    '02 0161 0162 03 04',
  ],
  [
    'stream',
    (sink, { number, stream }) => heads.putStreamHead(sink, number, stream),
    heads.takeStreamHead,
    { number: 1, stream: { id: 's', run } },
    '01 0173 0172 0176 00 0168 01 05 07 02 01',
  ],
  [
    'dictionary',
    heads.putDictionaryHead,
    heads.takeDictionaryHead,
    {
      firstSite: 1,
      sites: [
        { file: 'f', name: 'a', line: 3, marked: false },
        { file: 'f', name: 'b', line: 4, marked: true },
      ],
      firstPath: 5,
      paths: [{ parent: 4, site: 2, flags: 1 }],
    },
    '01 02 00 0166 0161 03 03 0162 04 05 01 04 02 01',
  ],
  [
    'block',
    heads.putBlockHead,
    heads.takeBlockHead,
    {
      stream: 1,
      firstRow: 300,
      rows: 2,
      firstTally: 3,
      tallies: 4,
      minMs: -2,
      maxMs: 5,
      maxDurationNs: 9,
      contents: 5,
    },
    '01 ac02 02 03 04 03 07 09 05',
  ],
  ['leaf', heads.putRollupHead, heads.takeRollupHead, leaf, '01 02 0a 03 09 00 0c 28 01'],
  [
    'parent',
    heads.putRollupHead,
    heads.takeRollupHead,
    { ...leaf, children: [12, 128], coverStart: 0, coverEnd: 0, siblings: 0 },
    '01 02 0a 03 09 02 0c 8001 00 00 00',
  ],
  [
    'stall',
    heads.putStallHead,
    heads.takeStallHead,
    { stream: 1, number: 2, startNs: 3_000_004n, heldNs: 5, stack: [{ site: 6, id: 0, elapsedNs: -1 }], omitted: 7 },
    '01 02 06 04 05 01 06 00 00 07',
  ],
  [
    'extent',
    (sink, pair) => heads.putExtentHead(sink, ...pair),
    heads.takeExtentHead,
    [1, { firstRow: 2, endRow: 9, firstTally: 3, endTally: 8, rows: 7, tallies: 5 }],
    '01 02 09 03 08 07 05',
  ],
])('the head of a %s', (_, put, take, head, hex) => {
  const bytes = Buffer.from(hex.replaceAll(' ', ''), 'hex');

  test('has the documented bytes', () => expect(bytesOf(put, head)).toEqual(bytes));

  test('is read back, whatever a later release has added to it', () => {
    expect(take(cursorOver(bytes))).toEqual(head);
    expect(take(cursorOver(Buffer.concat([bytes, Buffer.from([9, 9])])))).toEqual(head);
  });

  test('is damage when it is cut short', () => {
    for (let end = 0; end < bytes.length - 1; end++) expect(() => take(cursorOver(bytes, 0, end))).toThrow(Damage);
  });
});

test('an optional last field is absent when it is 0', () => {
  const head = { replaces: [], lostFrames: 1, expiredStalls: 0 };
  expect([...bytesOf(heads.putSegmentHead, head)]).toEqual([0, 1]);
  expect(heads.takeSegmentHead(cursorOver(Buffer.from([0, 1])))).toEqual(head);
});

test('only a parent of several streams may span more than a day', () => {
  const read = (head) =>
    heads.takeRollupHead(cursorOver(bytesOf(heads.putRollupHead, { ...leaf, maxMs: 2e8, ...head })));
  expect(read({ stream: 0, children: [12] }).maxMs).toBe(2e8);
  expect(() => read({ children: [12] })).toThrow('more than a day');
  expect(() => read({ stream: 0 })).toThrow('more than a day');
});
