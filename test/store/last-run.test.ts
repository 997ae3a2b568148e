import { expect, test } from 'vitest';
import { openStore, runs } from '../../packages/query/src/index.ts';
import { EPOCH_NS, runLabels, scratchStore, writeRun } from '../support/known-stores.ts';

test('a run that started in the future is the last only if there is no other', async () => {
  const dir = scratchStore();
  const write = (id, startedNs) => writeRun(dir, [{ path: 'f', durationNs: 1 }], runLabels(id, { startedNs }));
  const ids = async (filter) => (await runs(openStore(dir), filter)).runs.map(({ id }) => id);
  write('future', EPOCH_NS * 4n);
  expect(await ids({ run: 'last' })).toEqual(['future']);
  write('new', EPOCH_NS + 1n);
  write('old', EPOCH_NS);
  expect([await ids({ run: 'last' }), await ids({})]).toEqual([['new'], ['future', 'old', 'new']]);
});
