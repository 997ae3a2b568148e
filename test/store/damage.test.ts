import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openStore, StoreError, slowest, stalls, stats, statsNow, tree } from '../../packages/query/src/index.ts';
import { createSink, written } from '../../packages/store/src/format/bytes.ts';
import { putRecord } from '../../packages/store/src/format/record.ts';
import { StoreReader } from '../../packages/store/src/reading/reader.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { age, DAY, HOUR, openRun, readRows, scratchStore, segmentsIn, writeRun } from '../support/known-stores.ts';

const BLOCKS = 3;

/** Each block has the only calls of two functions, so any figure is either whole and right, or absent. */
function smallStore(state) {
  const dir = scratchStore();
  const { writer, site, add, flush } = openRun(dir);
  const ends = [];
  for (let block = 0; block < BLOCKS; block++) {
    const startNs = block * HOUR;
    add({
      path: `f${block}/g${block}`,
      id: block * 2 + 2,
      parentId: block * 2 + 1,
      startNs: startNs + 1,
      durationNs: 300,
      weight: 2,
    });
    add({
      path: `f${block}`,
      id: block * 2 + 1,
      startNs,
      durationNs: 70_001 + block,
      selfNs: 9000,
      details: block === 1 && { args: ['x'] },
    });
    writer.addUntimed(site(`g${block}`), 1, 0);
    if (block === 0) writer.addStall({ startNs, heldNs: 5, stack: [{ site: 1, id: 1, elapsedNs: 5 }] });
    flush(startNs);
    ends.push(statSync(join(dir, segmentsIn(dir)[0])).size);
  }
  if (state !== 'log') writer.close();
  if (state === 'archive') prune(dir, { maxRawBytes: 1 });
  const path = join(dir, segmentsIn(dir)[0]);
  return { dir, path, bytes: readFileSync(path), ends };
}

const text = (value) =>
  JSON.stringify(value, (key, part) =>
    key === 'run' || key === 'index' || key === 'share' ? undefined : typeof part === 'bigint' ? `${part}` : part,
  );

async function answersOf(dir) {
  const source = openStore(dir);
  const answers = [
    readRows(source),
    await stats(source),
    await stats(source, {}, { exact: true }),
    await tree(source),
    await slowest(source),
  ];
  await stalls(source);
  return answers.map(({ rows, functions, roots, calls, notices }) => ({
    items: (rows ?? functions ?? roots ?? calls).map(text),
    damaged: notices.damaged.length > 0,
  }));
}

describe.each(['log', 'rows', 'archive'])('a segment in the state "%s"', (state) => {
  test('cut short at any offset gives only right figures, and says what it lost', async () => {
    const { dir, path, bytes, ends } = smallStore(state);
    const sound = await answersOf(dir);
    for (let length = 0; length < bytes.length; length++) {
      writeFileSync(path, bytes.subarray(0, length));
      const answers = await answersOf(dir);
      for (const [index, { items, damaged }] of answers.entries()) {
        if (!items.every((item) => sound[index].items.includes(item)))
          expect(items, `length ${length}`).toEqual(sound[index].items);
        // A log that ends in half a record is one that is being written.
        expect(damaged, `length ${length}`).toBe(state !== 'log');
      }
      const flushed = state === 'archive' ? 0 : ends.filter((end) => end <= length).length;
      expect(answers[0].items.length).toBeGreaterThanOrEqual(flushed * 2);
    }
  });

  test('with any byte flipped gives only right figures, reads on, and says what it lost', async () => {
    const { dir, path, bytes } = smallStore(state);
    const sound = await answersOf(dir);
    for (let at = 0; at < bytes.length; at++) {
      const flipped = Buffer.from(bytes);
      flipped[at] ^= at % 3 === 0 ? 255 : 1 << (at % 8);
      writeFileSync(path, flipped);
      for (const [index, { items, damaged }] of (await answersOf(dir)).entries()) {
        const all = sound[index].items;
        if (!items.every((item) => all.includes(item))) expect(items, `offset ${at}`).toEqual(all);
        if (items.length < all.length) expect(damaged, `offset ${at}`).toBe(true);
        const isOneBlock = state === 'archive' && index === 4;
        if (!isOneBlock)
          expect(items.length, `offset ${at}`).toBeGreaterThanOrEqual((all.length * (BLOCKS - 1)) / BLOCKS);
      }
    }
  });
});

function flip(path, ...offsets) {
  const bytes = readFileSync(path);
  for (const offset of offsets) bytes[offset] ^= 1;
  writeFileSync(path, bytes);
}

const catalogOf = (dir) => new StoreReader(dir).read(([segment]) => segment.catalog);

test('damaged rollups are answered from rows, and rebuilt from them', () => {
  const { dir, path } = smallStore('rows');
  const { functions } = statsNow(openStore(dir));
  const [parent] = catalogOf(dir).roots.values();
  flip(path, ...[parent, ...parent.below].map(({ offset }) => offset + 30));
  expect(statsNow(openStore(dir))).toMatchObject({ functions, notices: { damaged: { length: 4 } } });
  expect(prune(dir, { rebuild: true })).toMatchObject({ lostFrames: 0, callsDeleted: 0 });
  expect(statsNow(openStore(dir))).toMatchObject({ functions, notices: { damaged: [] } });
});

test('rows whose rollup is damaged are rolled up again before they expire', () => {
  const { dir, path } = smallStore('rows');
  const { functions } = statsNow(openStore(dir));
  flip(path, [...catalogOf(dir).roots.values()][0].below[1].offset + 30);
  prune(dir, { maxRawBytes: 1 });
  expect(statsNow(openStore(dir))).toMatchObject({ functions, notices: { damaged: [] } });
});

test('a block that compaction had to leave behind is still reported', () => {
  const { dir, path } = smallStore('rows');
  flip(path, catalogOf(dir).blocks[1].offset + 30);
  writeRun(dir, [{ path: 'later', durationNs: 1 }]);
  expect(prune(dir)).toMatchObject({ lostFrames: 1, filesAfter: 1 });
  const { rows, notices } = readRows(dir);
  expect(rows.map(({ name }) => name)).toEqual(['g0', 'f0', 'g2', 'f2', 'later']);
  expect(notices.damaged).toMatchObject([{ reason: 'a damaged frame was left behind by compaction' }]);
});

test('damage deep in a large block spoils exact percentiles of nothing else', () => {
  const dir = scratchStore();
  const calls = Array.from({ length: 80_000 }, (_, i) => ({
    path: i < 65_536 ? 'first' : 'second',
    startNs: i,
    durationNs: (i * 7919) % 100_003,
  }));
  writeRun(dir, calls);
  const [, second] = statsNow(openStore(dir), {}, { exact: true, sort: 'name' }).functions;
  flip(join(dir, segmentsIn(dir)[0]), catalogOf(dir).blocks[0].offset + 50_000);
  expect(statsNow(openStore(dir), {}, { exact: true })).toMatchObject({
    functions: [second],
    notices: { damaged: { length: 1 } },
  });
});

test('a newer format is refused by name, and left alone', () => {
  const { dir, path, bytes } = smallStore('rows');
  bytes.writeUInt16LE(2, 8);
  bytes.writeUInt16LE(2 ^ 0xffff, 10);
  writeFileSync(path, bytes);
  expect(() => readRows(dir)).toThrow(
    `${path} has format version 2, and this release of Kronicler reads up to version 1.`,
  );
  expect(() => prune(dir, { maxRawBytes: 1 })).toThrow(StoreError);
  writeRun(dir, [{ path: 'a', durationNs: 1 }], undefined, { retention: { maxRawBytes: 1 } });
  expect(readFileSync(path)).toEqual(bytes);
});

test('a kind of record that a later release added is passed over', () => {
  const { dir, path, bytes } = smallStore('log');
  const sink = createSink();
  putRecord(sink, bytes.length, 200, Buffer.from('head'), Buffer.from('pages'));
  appendFileSync(path, written(sink));
  expect(readRows(dir)).toMatchObject({ rows: { length: BLOCKS * 2 }, notices: { damaged: [] } });
});

test('files that are not segments are neither read nor touched, and a junk segment is reported', () => {
  const { dir, path } = smallStore('rows');
  writeFileSync(join(dir, 'notes.rows.txt'), 'mine');
  writeFileSync(
    path.replace(/-.{4}(?=[^/]*$)/, '-junk'),
    Buffer.alloc(300_000, Buffer.from([0xc9, 0xb7, 4, 9, 0, 0, 0])),
  );
  expect(readRows(dir).rows.length).toBe(BLOCKS * 2);
  expect(readRows(dir).notices.damaged[0].file).toContain('junk');
  age(dir, 100 * DAY);
  prune(dir);
  expect(segmentsIn(dir)).toEqual([expect.stringContaining('junk')]);
  expect(readFileSync(join(dir, 'notes.rows.txt'), 'utf8')).toBe('mine');
});

test('a folder that is a file, or is missing', () => {
  const { dir, path } = smallStore('rows');
  expect(() => readRows(path)).toThrow(/Cannot read the store in .*ENOTDIR/);
  rmSync(dir, { recursive: true });
  expect(readRows(dir).rows).toEqual([]);
  expect(prune(dir).filesAfter).toBe(0);
});
