import { expect, test } from 'vitest';
import { seeded } from '../../../../test/support/random.ts';
import { createBlock } from './block.ts';
import { decodeBlock, EVERYTHING } from './block-decoder.ts';
import { encodeBlock } from './block-encoder.ts';
import { createSink, Damage, putBytes, putVarint, written } from './bytes.ts';
import { createPagesBuilder, endPage, finishPages, pagesOf } from './pages.ts';

const COLUMNS = ['path', 'flags', 'id', 'parentId', 'startNs', 'durationNs', 'selfNs', 'busyNs', 'weight'];
const plain = ({ rows, tallies, details }) => ({
  columns: COLUMNS.map((column) => [...rows[column].subarray(0, rows.count)]),
  tallies,
  details,
});

function encoded(random, longestNs) {
  const block = createBlock(100);
  const { rows } = block;
  rows.count = 1 + random.below(100);
  for (let row = 0; row < rows.count; row++) {
    const durationNs = row === 0 ? longestNs : random.below(longestNs);
    const values = [
      1 + random.below(4),
      random.below(8),
      random.below(2 ** 30),
      random.below(3),
      random.below(2 ** 50),
      durationNs,
    ];
    values.push(
      random.pick([durationNs, random.below(durationNs)]),
      random.below(durationNs),
      random.pick([1, 2 ** 32 - 1]),
    );
    for (const [index, column] of COLUMNS.entries()) rows[column][row] = values[index];
  }
  block.tallies = [{ site: 2, calls: 9, errors: 1, ms: 3 }];
  block.details.set(0, { args: ['a'], heap: { changeBytes: -5, peakBytes: 0 } });
  const { pages, maxDurationNs } = encodeBlock(block, 0, 5);
  return {
    block,
    bytes: Buffer.from(pages),
    head: { rows: rows.count, tallies: 1, minMs: 0, maxMs: 2e9, maxDurationNs },
  };
}

function decoded(bytes, head) {
  const block = createBlock(100);
  decodeBlock(pagesOf(bytes), head, block, EVERYTHING);
  return block;
}

test.each([0, 1000, 2 ** 50 - 1, 2 ** 50, 2 ** 53 - 1])(
  'a block whose longest call is %i ns is decoded exactly',
  (longestNs) => {
    for (let seed = 0; seed < 10; seed++) {
      const { block, bytes, head } = encoded(seeded(seed), longestNs);
      expect(plain(decoded(bytes, head))).toEqual(plain(block));
    }
  },
);

test('a page that a later release added is passed over', () => {
  const { block, bytes, head } = encoded(seeded(1), 1000);
  const builder = createPagesBuilder();
  for (const id of [200, ...Array.from({ length: 20 }, (_, index) => index)]) {
    const page = id === 200 ? { bytes: Buffer.from('later'), at: 0, end: 5 } : pagesOf(bytes).read(id);
    if (page) putBytes(builder.sink, page.bytes.subarray(page.at, page.end));
    endPage(builder, id);
  }
  expect(plain(decoded(finishPages(builder), head))).toEqual(plain(block));
});

test('with no checksum to guard it, the decoder refuses mangled pages or gives rows that could be real', () => {
  const random = seeded(7);
  const huge = createSink();
  putVarint(huge, 2 ** 60);
  const samples = [10, 1e9, 2 ** 52].map((longestNs) => encoded(random, longestNs));
  let refused = 0;
  for (let round = 0; round < 6000; round++) {
    const { bytes: sound, head } = random.pick(samples);
    const bytes = Buffer.from(sound.subarray(0, random.next() < 0.1 ? random.below(sound.length) : undefined));
    for (let edits = 1 + random.below(3); edits > 0; edits--) {
      const at = random.below(random.next() < 0.5 ? 60 : bytes.length);
      if (random.next() < 0.2) written(huge).copy(bytes, Math.min(at, bytes.length));
      else bytes[at] = random.below(256);
    }
    try {
      const { rows } = decoded(bytes, head);
      for (let row = 0; row < head.rows; row++) {
        const isSane =
          rows.selfNs[row] >= 0 && rows.selfNs[row] <= rows.durationNs[row] && Number.isInteger(rows.startNs[row]);
        if (!isSane || rows.weight[row] === 0 || rows.path[row] === 0)
          throw new Error(`round ${round}: row ${row} is impossible`);
      }
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(1000);
});
