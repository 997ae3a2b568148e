/** What /metrics counts, and that its counters only grow. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { dashboardHandler } from '../../dist/http.mjs';
import { addGains, emptyCount, noCounts } from '../../packages/query/src/counters/counts.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { age, DAY, EPOCH_NS, openRun, runLabels, scratchStore, writeRun } from '../support/known-stores.ts';
import { listen } from './loopback.ts';

const TOKEN = 'a-token-of-some-length';
const labelsOf = (name) => `service="shop",file="src/${name}.js",function="${name}"`;
const callsOf = (path, count, durationNs = 2e6) => Array.from({ length: count }, () => ({ path, durationNs }));

/** Mounts a handler. `scrape` gives each series' value. */
async function mount(dir) {
  const handler = dashboardHandler({ dir, token: TOKEN });
  onTestFinished(() => handler.close());
  const url = `http://${await listen(handler)}/admin/timings/metrics`;
  async function scrape() {
    const text = await (await fetch(url, { headers: { authorization: `Bearer ${TOKEN}` } })).text();
    return Object.fromEntries([...text.matchAll(/^(kronicler.*) (\S+)$/gm)].map(([, name, value]) => [name, +value]));
  }
  return { url, scrape };
}

afterEach(() => void vi.unstubAllEnvs());

test('a mounted handler gives calls, errors, drops and histograms to whoever has the token', async () => {
  const dir = scratchStore();
  const run = openRun(dir);
  for (const durationNs of [1e3, 2e6, 25e5, 3e6, 90e9])
    run.add({ path: 'save', durationNs, flags: +(durationNs > 1e9) });
  run.add({ path: 'save/tiny', durationNs: 500, weight: 10 });
  run.writer.addUntimed(run.site('tiny'), 12, 2);
  run.writer.addDropped(7);
  run.flush();
  run.writer.close();
  const { url, scrape } = await mount(dir);
  expect((await fetch(url)).status).toBe(401);
  const [save, tiny] = ['save', 'tiny'].map(labelsOf);
  const upTo = (bound) => `kronicler_call_duration_seconds_bucket{${save},le="${bound}"}`;
  expect(await scrape()).toMatchObject({
    [`kronicler_calls_total{${save}}`]: 5,
    [`kronicler_errors_total{${save}}`]: 1,
    [upTo('0.000001')]: 1,
    [upTo('0.001')]: 1,
    [upTo('0.0025')]: 3,
    [upTo('0.005')]: 4,
    [upTo('60')]: 4,
    [upTo('+Inf')]: 5,
    [`kronicler_call_duration_seconds_sum{${save}}`]: 90.007501,
    [`kronicler_call_duration_seconds_count{${save}}`]: 5,
    [`kronicler_calls_total{${tiny}}`]: 13,
    [`kronicler_errors_total{${tiny}}`]: 2,
    [`kronicler_call_duration_seconds_count{${tiny}}`]: 10,
    kronicler_dropped_total: 7,
  });
});

test('counters stay through compaction, retention, deletion and a restart, and count each new call once', async () => {
  const dir = scratchStore();
  const run = openRun(dir, runLabels('live'), { maintain: false });
  let { scrape } = await mount(dir);
  const upheavals = [
    () => prune(dir, {}),
    () => prune(dir, { maxRawBytes: 1 }),
    () => [age(dir, 400 * DAY), prune(dir, { maxRawBytes: 1, rollupDays: 1 })],
    () => prune(dir, { beforeNs: EPOCH_NS + BigInt(DAY) }),
    async () => ({ scrape } = await mount(dir)),
    () => rmSync(join(dir, 'cursors'), { recursive: true }),
  ];
  for (const [round, upheaval] of upheavals.entries()) {
    callsOf('save', 10).forEach(run.add);
    run.flush();
    run.writer.close();
    writeRun(dir, callsOf('save', 5), runLabels(`short${round}`), { maintain: false });
    const before = await scrape();
    expect(before[`kronicler_calls_total{${labelsOf('save')}}`]).toBe(15 * (round + 1));
    await upheaval();
    expect(await scrape(), String(upheaval)).toEqual(before);
  }
});

test('past the bound, the functions that took the least time share one series', async () => {
  vi.stubEnv('KRONICLER_METRICS_FUNCTIONS', '2');
  const dir = scratchStore();
  const { scrape } = await mount(dir);
  const calls = async () => Object.entries(await scrape()).filter(([name]) => name.startsWith('kronicler_calls_total'));
  const expected = (others) => [
    [`kronicler_calls_total{${labelsOf('f50')}}`, 1],
    [`kronicler_calls_total{${labelsOf('f49')}}`, 1],
    ['kronicler_calls_total{service="",file="",function="(other)"}', others],
  ];
  writeRun(
    dir,
    Array.from({ length: 51 }, (_, index) => ({ path: `f${index}`, durationNs: 1000 * (index + 1) })),
  );
  expect(await calls()).toEqual(expected(49));
  writeRun(dir, callsOf('late', 3, 1e9), runLabels('next'));
  expect(await calls()).toEqual(expected(52));
  expect(Object.keys(await scrape())).toHaveLength(3 * 27 + 1);
  vi.stubEnv('KRONICLER_METRICS_FUNCTIONS', 'many');
  expect(() => dashboardHandler({ dir, token: TOKEN })).toThrow(/must be a whole number up to 5000/);
});

test('a function that is idle for an hour gives up its series, and later carries on from its own count', () => {
  const counts = noCounts(0);
  const shownAfter = (name, minute) => {
    addGains(counts, [{ ...emptyCount('shop', { file: '', name }, 0), calls: 1 }], 1, minute * 60_000);
    return Object.fromEntries(counts.counters.flatMap(({ shown, name, calls }) => (shown ? [[name, calls]] : [])));
  };
  expect(shownAfter('old', 0)).toEqual({ old: 1 });
  expect(shownAfter('new', 59)).toEqual({ old: 1, '(other)': 1 });
  expect(shownAfter('new', 61)).toEqual({ new: 1, '(other)': 1 });
  expect(shownAfter('old', 122)).toEqual({ old: 2, '(other)': 1 });
});
