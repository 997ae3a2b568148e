import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Intake } from '@kronicler/http/ingest/intake';
import { openStore } from '@kronicler/query';
import { parquetMetadata } from 'hyparquet';
import { afterAll, expect, test } from 'vitest';
import { bytesOf, sampleBatch } from '../../../../test/http/batches.ts';
import { makeFolder, removeFolder, writeFiles } from '../../../../test/support/project.ts';
import { EPOCH_NS, writeStore } from '../../../../test/support/stores.ts';
import { callBatches } from './call-batches.ts';
import { streamToFiles } from './destination.ts';
import { encodeFolded } from './folded.ts';
import { encodeParquet } from './parquet.ts';
import { encodeTrace } from './trace.ts';

const folder = makeFolder();
afterAll(() => removeFolder(folder));

async function collect(chunks) {
  const parts = [];
  for await (const chunk of chunks) parts.push(Buffer.from(chunk));
  return Buffer.concat(parts);
}

async function slicesOf(dir) {
  const { batches } = callBatches(openStore(dir).rows({}));
  const { traceEvents } = JSON.parse(String(await collect(encodeTrace(batches, EPOCH_NS, () => ({})))));
  return traceEvents.filter(({ ph }) => ph === 'X' || ph === 'b').map(({ name, ph, tid }) => `${name} ${ph} ${tid}`);
}

test('pages that ran at once have tracks of their own', async () => {
  const dir = join(folder, 'pages');
  const intake = new Intake({ dir, maxNames: 100, retention: {} });
  const nowMs = Date.now();
  for (const page of ['1,2', '3,4']) intake.take(bytesOf(sampleBatch({ page })), nowMs);
  intake.close();
  expect(await slicesOf(dir)).toEqual(
    [1, 2].flatMap((tid) => [`render X ${tid}`, `render X ${tid}`, `click X ${tid}`]),
  );
});

test('a call that crosses another on its thread is an asynchronous slice', async () => {
  const dir = join(folder, 'crossing');
  const calls = [
    { name: 'outer', atNs: 0, durationNs: 100, children: [{ name: 'inner', atNs: 0, durationNs: 100 }] },
    { name: 'stopwatch', atNs: 50, durationNs: 100 },
    { name: 'next', atNs: 100, durationNs: 100 },
  ];
  writeStore(dir, [{ id: 'one', calls }]);
  expect(await slicesOf(dir)).toEqual(['inner X 1', 'outer X 1', 'stopwatch b 1', 'next X 1']);
});

test('a folded name that a reader would take for syntax is quoted', () => {
  const names = ['HTTP 404', 'v 1.5', 'read_[k]', '--', '# of rows', 'utf8', '404', '#private'];
  const nodes = names.map((name) => ({ name, file: '', selfNs: 9, children: [] }));
  expect([...encodeFolded(nodes as never, 'total')].join('')).toBe(
    '"HTTP 404" 9\n"v 1.5" 9\n"read_[k]" 9\n"--" 9\n"# of rows" 9\nutf8 9\n404 9\n#private 9\n',
  );
});

test('Parquet has plain integers, and refuses a start that would wrap', async () => {
  const encode = (startNs) =>
    collect(encodeParquet({ fields: { startNs: 'time', id: 'small' }, batches: [[{ startNs, id: 1 }]] }, () => ({})));
  const { row_groups } = parquetMetadata(Uint8Array.from(await encode(EPOCH_NS)).buffer);
  expect(row_groups[0].columns.map((column) => column.meta_data?.encodings)).toEqual([['PLAIN'], ['PLAIN'], ['PLAIN']]);
  await expect(encode(2n ** 63n)).rejects.toThrow('--until now');
});

test('if one of several files fails, none is replaced and nothing is left over', async () => {
  const dir = join(folder, 'files');
  writeFiles(dir, { a: 'old', b: 'old' });
  function* failing() {
    yield 'half';
    throw new Error('lost');
  }
  await expect(
    streamToFiles([
      [join(dir, 'a'), ['new']],
      [join(dir, 'b'), failing()],
    ]),
  ).rejects.toThrow('lost');
  expect(readdirSync(dir).map((name) => readFileSync(join(dir, name), 'utf8'))).toEqual(['old', 'old']);
});
