import { expect, onTestFinished, test } from 'vitest';
import { makeFolder, removeFolder } from '../../../../test/support/project.ts';
import { MS, writeStore } from '../../../../test/support/stores.ts';
import { openStore } from '../index.ts';
import { baselines } from './baselines.ts';

test('only a rise that is large, sustained and well measured is flagged', async () => {
  const durations = {
    tripled: (at) => (at < 480 ? MS : 3 * MS),
    steady: () => 500 * MS,
    aLittleSlower: (at) => (at < 480 ? MS : 1.8 * MS),
    oneSlowCall: (at) => (at === 590 ? 5000 * MS : MS),
    tiny: (at) => (at < 480 ? 100 : 900),
    rare: (at) => at % 10 === 0 && (at < 480 ? MS : 9 * MS),
    added: (at) => at >= 520 && 9 * MS,
  };
  const calls = Object.entries(durations).flatMap(([name, durationAt]) =>
    Array.from({ length: 600 }, (_, at) => ({ name, atNs: at * 1e9, durationNs: durationAt(at) })).filter(
      (call) => call.durationNs,
    ),
  );
  const dir = makeFolder();
  onTestFinished(() => removeFolder(dir));
  writeStore(dir, [{ id: 'r', calls }]);
  const { functions } = await baselines(openStore(dir));
  expect(functions).toEqual([{ file: 'src/app.ts', name: 'tripled', baselineMeanNs: MS, recentMeanNs: 3 * MS }]);
});
