/** Seeded calls that use everything a store can hold, and the comparison of what two sources say of them. */
import { expect } from 'vitest';
import { parseAddress } from '../../packages/fleet/src/clickhouse/address.ts';
import { openFleet } from '../../packages/fleet/src/index.ts';
import { Shipper } from '../../packages/fleet/src/ship/shipper.ts';
import * as query from '../../packages/query/src/index.ts';
import { openRun, runLabels } from '../support/known-stores.ts';
import { seeded } from '../support/random.ts';

export const ODD_NAMES = [
  "x'); DROP TABLE kr_calls; --",
  'back\\slash `tick` "quote"',
  'naïve 名前 🙂',
  'tab\tnew\nline\0',
];

/** Writes requests through a live writer. No two calls have one duration, so that rankings have no ties. */
export function openTraffic(dir, id, seed, labels = {}) {
  const run = openRun(dir, runLabels(id, labels), { maintain: false });
  const random = seeded(seed);
  let lastId = 0;
  const timeOf = (scaleNs) =>
    Math.ceil((scaleNs / 1e5) * Math.exp(random.normal())) * 1e5 + ((seed * 7919 + lastId) % 1e5);

  function request(startNs) {
    const id = ++lastId;
    let spentNs = 0;
    for (let step = random.below(4); step >= 0; step--) {
      const path = random.pick(['handle/query', 'handle/render', 'handle/tiny', `handle/${random.pick(ODD_NAMES)}`]);
      const call = { path, id: ++lastId, parentId: id, startNs: startNs + spentNs, durationNs: timeOf(2e6) };
      if (path === 'handle/tiny') {
        call.weight = 1 + random.below(5);
        run.writer.addUntimed(run.site('tiny'), call.weight - 1, call.weight > 3 ? 1 : 0);
      } else if (path === 'handle/render') {
        const inner = { path: 'handle/render/~render', id: ++lastId, parentId: call.id, startNs: call.startNs + 1 };
        run.add({ ...inner, durationNs: call.durationNs >> 1 });
        Object.assign(call, { selfNs: call.durationNs - (call.durationNs >> 1), flags: random.pick([0, 0, 0, 2, 4]) });
      } else if (path === 'handle/query' && random.below(5) === 0) {
        const message = random.pick([`no row ${lastId}`, 'the "pauses": 7 timed out']);
        const error = { type: random.pick(['Error', 'TypeError']), message, stack: `at query:${lastId}` };
        Object.assign(call, {
          flags: 1,
          busyNs: 500,
          details: random.below(4) ? { error, args: ['"userNs":5'] } : undefined,
        });
      }
      run.add(call);
      spentNs += call.durationNs;
    }
    const selfNs = timeOf(1e6);
    const cpu = { userNs: random.below(1e6), systemNs: random.below(1e5), threadOnly: true };
    const heap = { changeBytes: random.below(2000) - 1500, peakBytes: random.below(9000) };
    const details = random.below(6)
      ? undefined
      : { cpu, heap, gc: { pauses: 1, pauseNs: 40 }, marks: [{ name: 'm', atNs: 3 }] };
    run.add({ path: 'handle', id, startNs, durationNs: spentNs + selfNs, selfNs, details });
    if (random.below(20) === 0) run.add({ path: '?stray', startNs, durationNs: timeOf(1e6) });
  }

  return {
    ...run,
    /** Requests that begin at random between two times, in several flushes. */
    serve(count, fromNs, toNs) {
      const starts = Array.from({ length: count }, () => fromNs + random.below(toNs - fromNs)).sort((a, b) => a - b);
      for (const [index, startNs] of starts.entries()) {
        request(startNs);
        if (random.below(200) === 0) run.writer.addDropped(3);
        if (random.below(40) === 0 || index === count - 1) run.flush(startNs);
      }
    },
  };
}

export async function ship(dir, url, options = {}) {
  const shipper = new Shipper(dir, parseAddress(url, {}), options);
  await shipper.ship().finally(() => shipper.close());
  return shipper.takeDelivery();
}

export async function askFleet(url, ask) {
  const source = openFleet(url, {});
  return ask(source).finally(() => source.close());
}

/** A deviation comes from sums of squares, which the two sources add in different orders. */
export function loosely(expected) {
  if (Array.isArray(expected)) return expected.map(loosely);
  if (typeof expected !== 'object' || expected === null) return expected;
  const near = (value) => expect.toSatisfy((found) => Math.abs(found - value) <= 1e-6 * (value + expected.meanNs));
  return Object.fromEntries(
    Object.entries(expected).map(([key, value]) => [key, /^std(Dev|Err)Ns$/.test(key) ? near(value) : loosely(value)]),
  );
}

/** Without the index, which each source counts in its own way, and in one order. */
export async function allRows(source, filter = {}, range = {}) {
  const rows = [];
  for await (const chunk of (await source.rows(filter, range)).chunks) {
    for (let row = 0; row < chunk.rows.count; row++) {
      const { index: _, run, ...call } = query.rowOf(chunk, row);
      const callers = [];
      for (let at = chunk.paths[chunk.rows.path[row]]; at; at = chunk.paths[at.parent]) {
        callers.push(`${at.flags} ${chunk.sites[at.site].name}`);
      }
      rows.push(
        JSON.stringify([call, Object.entries(run).sort(), callers], (_key, value) =>
          typeof value === 'bigint' ? String(value) : value,
        ),
      );
    }
  }
  return rows.sort();
}
