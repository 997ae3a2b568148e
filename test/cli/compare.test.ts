import { join } from 'node:path';
import { openStore, runs } from '@kronicler/query';
import { compare, slowerThan } from '@kronicler/query/compare';
import { afterAll, describe, expect, test } from 'vitest';
import { kr, krJson, makeProject, removeFolder } from '../support/project.ts';
import { MS, writeStore } from '../support/stores.ts';

const dir = makeProject({
  'app.js': `import { createHash } from 'node:crypto';
    import { setTimeout as sleep } from 'node:timers/promises';
    const rows = Array.from({ length: 300 }, (_, id) => ({ id, name: String((id * 7919) % 300) }));
    function encode() { return JSON.stringify(rows); }
    function decode(text) { return JSON.parse(text); }
    function order(list) { return list.sort((a, b) => (a.name < b.name ? -1 : 1)); }
    function sign(text) { for (let i = 0; i < Number(process.argv[2]); i++) createHash('sha256').update(text).digest(); }
    async function handle() { const text = encode(); order(decode(text)); sign(text); await sleep(1); }
    for (let i = 0; i < 60; i++) await handle();`,
});
afterAll(() => removeFolder(dir));

const HOSTILE = 'a|`b`<img src=x>@everyone';
const run = (id, release, atNs, saveNs, other) => ({
  id,
  release,
  calls: Array.from({ length: 200 }, (_, k) => [
    { name: 'save', atNs: atNs + k * 1e8, durationNs: saveNs + k * 1000 },
    { name: 'load', atNs: atNs + k * 1e8, durationNs: 5 * MS + k * 1000 },
    { name: other, atNs: atNs + k * 1e8, durationNs: MS },
  ]).flat(),
});
const [base, next] = [run('one', '1.0', 0, 10 * MS, 'gone'), run('two', '1.1', 3600e9, 20 * MS, HOSTILE)];
writeStore(join(dir, '.kronicler_data'), [base, next]);
writeStore(join(dir, 'base'), [base]);
writeStore(join(dir, 'next'), [next]);

describe.concurrent('kr compare', () => {
  test.each(
    [[], ['1.0', '1.1'], ['run:one', 'last'], ['base', 'next'], ['..2026-12-03T15:00Z', '2026-12-03T15:00Z..']].map(
      (sides) => [sides],
    ),
  )('takes %j', async (sides) => {
    const { functions } = await krJson(dir, ['compare', ...sides]);
    expect(functions.map(({ name, verdict }) => `${name} ${verdict}`)).toEqual([
      'save slower',
      'load unclear',
      `${HOSTILE} added`,
      'gone removed',
    ]);
    const { low, estimate, high } = functions[0].change;
    expect(estimate).toBeCloseTo(0.99, 2);
    expect([low > 0.5, low < estimate, high > estimate]).toEqual([true, true, true]);
  });

  test.each([
    [['1.0', '1.1', '--fail-over', '10%'], 1, 'Failed: more than 10% slower'],
    [['1.0', '1.1', '--fail-over', '150%'], 0, 'Passed'],
    [['1.1', '1.0', '--fail-over', '10%', '--metric', 'p95'], 0, '1 faster'],
    [['1.0', '2.0'], 1, 'Releases: 1.1, 1.0'],
    [['1.0', '1.1', '--fail-over', '0.1'], 2, 'could be 0.1% or 10%'],
  ])('%j exits with %i', async (args, expected, message) => {
    const { code, stdout, stderr } = await kr(dir, ['compare', ...args]);
    expect([code, stdout + stderr]).toEqual([expected, expect.stringContaining(message)]);
  });

  test('writes Markdown in which names stay text', async () => {
    const { stdout } = await kr(dir, ['compare', '--markdown']);
    expect(stdout).toContain('| `save` | 10.1 ms | 20.1 ms | **+99% slower** |');
    expect(stdout).toContain('| `` a\\|`b`<img src=x>@everyone `` |');
  });
});

test('real runs of the same code pass the check, and much slower code fails it', async () => {
  for (const rounds of ['500', '5', '5', '5', '5'])
    await kr(dir, ['run', '-i', 'app.js', '--dir', 'real', 'app.js', rounds]);
  const source = openStore(join(dir, 'real'));
  const [slower, ...same] = (await runs(source)).runs.map(({ id }) => ({ source, filter: { run: id } }));
  const alarms = async (before, after, metric) =>
    slowerThan(await compare(before, after, { metric }), 0.1).map(({ name }) => name);
  const pairs = same.flatMap((before) =>
    same.filter((after) => after !== before).map((after) => alarms(before, after)),
  );
  // The test machine can stall through the whole of one run, which then is slower than the other three.
  expect((await Promise.all(pairs)).filter((names) => names.length > 0).length).toBeLessThanOrEqual(3);
  expect(await alarms(same[0], slower, 'p50')).toContain('sign');
  source.close();
});
