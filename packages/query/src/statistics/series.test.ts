import { expect, test } from 'vitest';
import { openRun, scratchStore } from '../../../../test/support/known-stores.ts';
import { openStore, series } from '../index.ts';

test("one function's untimed calls do not multiply another's time", async () => {
  const dir = scratchStore();
  const { writer, site, add, flush } = openRun(dir);
  add({ path: 'slow', durationNs: 250e6 });
  writer.addUntimed(site('tiny'), 999, 0);
  flush(300e6);
  writer.close();

  const { lines } = await series(openStore(dir), {}, { bucketNs: 3600e9 });
  expect(lines[0].points).toMatchObject([{ calls: 1000, totalNs: 250e6, selfNs: 250e6, busyNs: 250e6 }]);
});
