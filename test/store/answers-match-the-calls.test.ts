import { describe, expect, test } from 'vitest';
import {
  countRows,
  fetchRow,
  openStore,
  runs,
  series,
  slowest,
  stats,
  statsByRun,
} from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import {
  age,
  DAY,
  EPOCH_NS,
  HOUR,
  MINUTE,
  naiveFigures,
  openRun,
  readRows,
  runLabels,
  SECOND,
  scratchStore,
} from '../support/known-stores.ts';
import { seeded } from '../support/random.ts';

const NAMES = ['parse', 'parseAll', 'Cart.get total', 'app.get("[:id]")', 'größe', 'save'];

/** Random runs, with durations from nanoseconds to days. Some logs are left open, as a killed process leaves them. */
function writeRandomStore(dir, random, size) {
  const calls = [];
  const tallies = [];
  const spanNs = random.pick([SECOND, 5 * MINUTE, 5 * HOUR, 3 * DAY, 60 * DAY]);
  const retention = { maxRawBytes: 2 ** 30 };
  for (let index = 0, count = 1 + random.below(5); index < count; index++) {
    const labels = {
      release: random.pick(['1', '2']),
      host: random.pick(['a', 'b']),
      startedNs: EPOCH_NS + BigInt(index),
    };
    const run = runLabels(`run-${index}`, labels);
    const { writer, site, add, flush } = openRun(dir, run, { retention });
    const rows = 1 + random.below(size);
    const flushShare = random.pick([0.3, 0.01, 0.0001]) * Math.min(1, 2000 / rows);
    const scales = NAMES.map(() => 10 ** random.below(14));
    for (let row = 0; row < rows; row++) {
      const which = random.below(NAMES.length);
      const name = NAMES[which];
      const nowNs = Math.floor((spanNs * row) / rows);
      const durationNs = Math.min(
        40 * DAY,
        Math.floor(scales[which] * (which === 0 ? 1 : Math.exp(random.normal() * which * 0.4))),
      );
      const call = {
        path: random.next() < 0.5 ? name : `${NAMES[0]}/${name}`,
        startNs: random.next() < 0.05 ? random.below(spanNs) : nowNs,
        durationNs,
        selfNs: random.next() < 0.5 ? durationNs : random.below(durationNs),
        busyNs: random.next() < 0.8 ? durationNs : random.below(durationNs),
        flags: random.next() < 0.1 ? random.below(8) : 0,
        id: (2 ** 30 - 50 + row) % 2 ** 30,
        parentId: random.next() < 0.5 ? 0 : random.below(2 ** 30),
        weight: name === 'save' && index % 2 === 1 ? 1 + random.below(1000) : 1,
        details: random.next() < 0.01 ? { args: [`row: ${row}`], cpu: { userNs: 5, systemNs: 2 } } : undefined,
      };
      add(call);
      calls.push({ ...call, name, run });
      if (random.next() > flushShare && row < rows - 1) continue;
      const tally = { run, name: 'save', calls: index % 2 === 1 ? random.below(500) : 0, dropped: random.below(3) };
      tally.errors = random.below(tally.calls);
      writer.addUntimed(site('save'), tally.calls, tally.errors);
      writer.addDropped(tally.dropped);
      tallies.push({ ...tally, startNs: nowNs - (nowNs % 1e6) });
      flush(nowNs);
      if (random.next() < 0.02) writer.close();
    }
    if (random.next() < 0.6) writer.close();
  }
  return { calls, tallies, spanNs };
}

function randomFilter(random, { calls, spanNs }) {
  const time = () => {
    const ns = EPOCH_NS + BigInt(random.next() < 0.5 ? random.pick(calls).startNs : random.below(spanNs));
    return ns - (ns % BigInt(random.pick([1, 1, 1e6, MINUTE, HOUR])));
  };
  const parts = {
    sinceNs: time,
    untilNs: time,
    names: () => [random.pick([...NAMES, 'parse*', '*a*'])],
    run: () => random.pick(['last', random.pick(calls).run.id]),
    release: () => random.pick(['1', '2']),
    host: () => 'a',
    errorsOnly: () => true,
    minDurationNs: () => random.pick(calls).durationNs,
  };
  return Object.fromEntries(
    Object.entries(parts).flatMap(([key, make]) =>
      random.next() < (key.endsWith('eNs') || key === 'untilNs' ? 0.4 : 0.2) ? [[key, make()]] : [],
    ),
  );
}

function select({ calls, tallies }, filter) {
  const hasLabels = ({ run }) => ['release', 'host'].every((label) => (filter[label] ?? run[label]) === run[label]);
  const runId = filter.run === 'last' ? calls.findLast(hasLabels)?.run.id : filter.run;
  const pattern =
    filter.names && new RegExp(`^${filter.names[0].replace(/\W/g, (c) => (c === '*' ? '.*' : `\\${c}`))}$`);
  const since = filter.sinceNs === undefined ? -Infinity : Number(filter.sinceNs - EPOCH_NS);
  const until = filter.untilNs === undefined ? Infinity : Number(filter.untilNs - EPOCH_NS);
  const inScope = (item) =>
    hasLabels(item) && (!filter.run || item.run.id === runId) && item.startNs >= since && item.startNs < until;
  const named = ({ name }) => !pattern || pattern.test(name);
  const testsRows = Boolean(filter.errorsOnly || filter.minDurationNs);
  const passes = (call) => (!filter.errorsOnly || call.flags & 1) && call.durationNs >= (filter.minDurationNs ?? 0);
  const counted = testsRows ? [] : tallies.filter(inScope);
  return {
    testsRows,
    calls: calls.filter((call) => inScope(call) && named(call) && passes(call)),
    tallies: counted.filter((tally) => named(tally) && tally.calls > 0),
    dropped: counted.reduce((sum, tally) => sum + tally.dropped, 0),
  };
}

const sum = (list, of) => list.reduce((total, item) => total + of(item), 0);

function expectNear(actual, expected, tolerance, what) {
  if (!(Math.abs(actual - expected) <= Math.abs(expected) * tolerance + (tolerance ? 1e-6 : 0)))
    expect(actual, what).toBe(expected);
}

function expectFigures(found, calls, tallies, testsRows, tolerance) {
  const failed = calls.filter(({ flags }) => flags & 1);
  const count = testsRows ? sum(calls, (call) => call.weight) : calls.length + sum(tallies, (tally) => tally.calls);
  const errors = testsRows ? sum(failed, (call) => call.weight) : failed.length + sum(tallies, (tally) => tally.errors);
  expect(found).toMatchObject({ calls: count, errors, timedCalls: calls.length });
  if (calls.length === 0) return;
  const naive = naiveFigures(calls);
  expect(found).toMatchObject({ minNs: naive.minNs, maxNs: naive.maxNs });
  expectNear(found.meanNs, naive.meanNs, 1e-12, 'mean');
  // One function's sums are scaled to its exact count. Those of several together go by the weights alone.
  const covered = 'name' in found ? count : naive.weight;
  expectNear(found.totalNs, Math.round(naive.meanNs * covered), 1e-12 + 1 / (1 + found.totalNs), 'total');
  expectNear(found.stdDevNs + naive.meanNs * 1e-3, naive.stdDevNs + naive.meanNs * 1e-3, 1e-8, 'deviation');
  expectNear(
    found.busyNs,
    (sum(calls, (call) => call.busyNs * call.weight) * covered) / naive.weight,
    1e-9 + 1 / (0.5 + found.busyNs),
    'busy',
  );
  for (const [key, ns] of Object.entries(naive.percentiles)) expectNear(found[key], ns, tolerance, key);
}

async function expectStats(source, store, filter, exact) {
  const { calls, tallies, dropped, testsRows } = select(store, filter);
  const answer = await stats(source, filter, { exact });
  expect(answer.notices.damaged).toEqual([]);
  expect(answer.dropped).toBe(dropped);
  expect(answer.functions.map(({ name }) => name).sort()).toEqual(
    [...new Set([...calls, ...tallies].map(({ name }) => name))].sort(),
  );
  for (const found of answer.functions) {
    const own = calls.filter(({ name }) => name === found.name);
    expectFigures(found, own, found.name === 'save' ? tallies : [], testsRows, exact ? 0 : 0.01);
    expect(found.returnedPromises).toBe(own.filter(({ flags }) => flags & 2).length);
    expect(found.unfinished).toBe(own.filter(({ flags }) => flags & 4).length);
    expect(found.cpu?.userNs ?? 0).toBe(own.filter(({ details }) => details).length * 5);
    if (found.name !== NAMES[0] && !found.sampled)
      expectNear(
        found.selfNs,
        sum(own, (call) => call.selfNs),
        1e-9,
        'self',
      );
  }
  return answer;
}

async function expectSeries(source, store, filter, bucketNs) {
  const { calls, tallies, testsRows } = select(store, filter);
  const bucketOf = ({ startNs }) => EPOCH_NS + BigInt(startNs) - ((EPOCH_NS + BigInt(startNs)) % BigInt(bucketNs));
  const buckets = new Map();
  for (const item of [...calls, ...tallies])
    if (!buckets.get(bucketOf(item))?.push(item)) buckets.set(bucketOf(item), [item]);
  const points = (await series(source, filter, { bucketNs })).lines[0]?.points ?? [];
  expect(points.length).toBe(buckets.size);
  for (const point of points) {
    const items = buckets.get(point.startNs);
    expectFigures(
      point,
      items.filter(({ path }) => path),
      items.filter(({ path }) => !path),
      testsRows,
      0.01,
    );
  }
}

const rowText = ({ name, durationNs, selfNs, busyNs, id, parentId, weight, details, run }, startNs, flags) =>
  [name, startNs, durationNs, selfNs, busyNs, id, parentId, weight, flags, details?.args, run.id].join();
const written = (call) => rowText(call, EPOCH_NS + BigInt(call.startNs), call.flags);
const read = (row) => rowText(row, row.startNs, row.error + row.returnedPromise * 2 + row.unfinished * 4);

async function expectEverything(source, store, random, filters) {
  expect(await countRows(source)).toBe(store.calls.length);
  const index = random.below(store.calls.length);
  expect(read(fetchRow(source, index))).toBe(written(store.calls[index]));
  expect(fetchRow(source, store.calls.length)).toBeUndefined();
  expect(sum((await runs(source)).runs, (run) => run.timedCalls)).toBe(store.calls.length);
  for (const { run, functions } of (await statsByRun(source)).runs) {
    expect(sum(functions, (found) => found.timedCalls)).toBe(select(store, { run }).calls.length);
  }
  for (let round = 0; round < filters; round++) {
    const filter = round === 0 ? {} : randomFilter(random, store);
    const { calls } = select(store, filter);
    await expectStats(source, store, filter, false);
    await expectStats(source, store, filter, true);
    const widths = [100e6, 7 * SECOND, MINUTE, HOUR, DAY, 7 * DAY].filter((width) => store.spanNs / width < 100);
    await expectSeries(source, store, filter, random.pick(widths.slice(0, 2)));
    if (calls.length < 20_000)
      expect(readRows(source, filter).rows.map(read).join('\n')).toBe(calls.map(written).join('\n'));
    const longest = calls.map(({ durationNs }) => durationNs).sort((a, b) => b - a);
    const found = await slowest(source, filter, { limit: 7, treeSize: 0 });
    expect(found.calls.map(({ durationNs }) => durationNs)).toEqual(longest.slice(0, 7));
  }
}

describe('every answer is that of a naive computation', () => {
  const seeds = Number(process.env.STORE_SEEDS ?? 12);
  const cases = Array.from({ length: seeds }, (_, seed) => [seed, [10, 400, 400, 10, 400, 3000][seed % 6], 3]);
  test.each(cases)('seed %i, as written, compacted, and expired', async (seed, size, filters) => {
    const dir = scratchStore();
    const random = seeded(seed);
    const store = writeRandomStore(dir, random, size);
    const source = openStore(dir);
    await expectEverything(source, store, random, filters);

    age(dir, 10 * MINUTE);
    expect(prune(dir)).toMatchObject({ filesAfter: 1, rowsExpired: 0, callsDeleted: 0 });
    await expectEverything(source, store, random, filters);

    expect(prune(dir, { maxRawBytes: 1 })).toMatchObject({ rowsExpired: store.calls.length, callsDeleted: 0 });
    for (const ageNs of [0, 2 * DAY, 20 * DAY]) {
      age(dir, ageNs);
      prune(dir);
      for (const filter of [{}, { release: '2' }, { run: 'last' }, { host: 'a', names: ['parse*'] }]) {
        const { notices, functions } = await expectStats(source, store, filter, false);
        expect(notices.rounded).toBe(false);
        if (functions.length > 0) expect(notices.rowsExpiredBeforeNs).toBeGreaterThan(EPOCH_NS);
      }
      await expectSeries(source, store, {}, DAY);
    }
    expect(await countRows(source)).toBe(0);
  });
});
