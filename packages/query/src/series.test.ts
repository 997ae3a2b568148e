import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createWriter } from '@kronicler/store/writer';
import { expect, onTestFinished, test } from 'vitest';
import { openStore, series } from './index.ts';

test("one function's untimed calls do not multiply another's time", async () => {
  const dir = mkdtempSync(join(tmpdir(), 'kronicler-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const startedNs = 1_790_000_000_000_000_000n;
  const run = { id: 'run', service: 's', release: '1', host: 'h', pid: 1, threadId: 0, startedNs };
  const writer = createWriter({ dir, run });
  const [slow, tiny] = ['slow', 'tiny'].map((name) => writer.addSite({ file: 'a.js', name, line: 1, marked: false }));
  const { rows } = writer;
  rows.path[0] = writer.addPath(0, slow, 0);
  rows.durationNs[0] = rows.selfNs[0] = rows.busyNs[0] = 250e6;
  rows.id[0] = rows.weight[0] = rows.count = 1;
  writer.addUntimed(tiny, 999, 0);
  writer.flush(startedNs, 300e6);
  writer.close();

  const { lines } = await series(openStore(dir), {}, { bucketNs: 3600e9 });
  expect(lines[0].points).toMatchObject([{ calls: 1000, totalNs: 250e6, selfNs: 250e6, busyNs: 250e6 }]);
});
