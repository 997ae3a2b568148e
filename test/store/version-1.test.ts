import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { errors, openStore, runs, slowest, stalls, stats, tree } from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { age, DAY, EPOCH_NS, HOUR, MINUTE, readRows, scratchStore, segmentsIn } from '../support/known-stores.ts';
import { ROOT } from '../support/project.ts';

/**
 * Five runs, 0 to 4: one expired, two merged, one sealed, and one still a log. Each made four requests, 0 to 3, an hour
 * apart, whose durations are multiples of 1 + run + request. These files are never made again.
 */
const FIXTURE = join(ROOT, 'fixtures/stores/v1');
const FACTORS = 90;

async function expectItsContent(dir) {
  const source = openStore(dir);
  expect(await stats(source, {}, { sort: 'name' })).toMatchObject({
    dropped: 10,
    notices: { damaged: [], coarseClock: true },
    functions: [
      {
        name: 'größe',
        file: 'src/größe.js',
        calls: 400,
        errors: 20,
        timedCalls: 20,
        totalNs: 800 * FACTORS,
        minNs: 40,
        p50Ns: 161,
      },
      { name: 'main', calls: 5, unfinished: 5, maxNs: 20 * DAY + 4 },
      {
        name: 'query',
        errors: 5,
        totalNs: 1e6 * FACTORS,
        busyNs: 100_000,
        cpu: { userNs: 15_000 },
        heap: { meanChangeBytes: -64 },
        gc: { pauses: 5 },
      },
      { name: 'request', calls: 40, returnedPromises: 20 },
    ],
  });
  expect((await runs(source)).runs.map(({ id, release, pid, timedCalls }) => [id, release, pid, timedCalls])).toEqual(
    [0, 1, 2, 3, 4].map((run) => [`run-${run}`, `1.${run >> 1}`, 100 + run, 17]),
  );
  expect((await tree(source)).roots).toMatchObject([
    { truncated: true },
    {
      name: 'request',
      calls: 40,
      totalNs: 1e6 * FACTORS + 1e6,
      recursive: true,
      children: [{ name: 'query' }, { name: 'größe' }],
    },
  ]);
  const [expired] = (await slowest(source, { run: 'run-0', names: ['request'] })).calls;
  expect(expired).toMatchObject({
    durationNs: 4_050_000,
    startNs: EPOCH_NS + BigInt(3 * HOUR + 123_456_789),
    children: { length: 3 },
  });
  expect((await stalls(source)).stalls.map(({ heldNs }) => heldNs - 2e9)).toEqual([4, 3, 2, 1, 0]);
  expect(await errors(source)).toMatchObject({ groups: [{ message: 'no order <n>', count: 4 }] });
  const { rows } = readRows(source);
  expect(rows.length).toBe(68);
  expect(rows[10]).toMatchObject({
    name: 'query',
    id: 24,
    parentId: 21,
    startNs: EPOCH_NS + BigInt(MINUTE + 2 * HOUR + 123_476_789),
    durationNs: 4e6,
    error: true,
    details: { args: ['id: 7'], marks: [{ name: 'sent', atNs: 5 }] },
  });
  expect([rows[16], rows[67]].map(({ startNs, durationNs }) => [startNs, durationNs])).toEqual([
    [EPOCH_NS, 20 * DAY + 1],
    [EPOCH_NS, 20 * DAY + 4],
  ]);
}

test('a store in version 1 of the format is read, and can be compacted', async () => {
  await expectItsContent(FIXTURE);
  const copy = scratchStore();
  cpSync(FIXTURE, copy, { recursive: true });
  age(copy, 10 * MINUTE);
  prune(copy);
  expect(segmentsIn(copy).length).toBe(2);
  await expectItsContent(copy);
});
