/** A made-up shop's store, with something for every part of the dashboard and the report. The same on every call. */

import { ROW_ERROR, ROW_RETURNED_PROMISE } from '@kronicler/store/rows';
import { createWriter } from '@kronicler/store/writing';

const MS = 1e6;
export const SHOP_MINUTES = 120;
/** Release 2.4.0 runs from this minute, and its `Pricing.applyCoupons` takes four times as long. */
export const RELEASE_MINUTE = 100;

/** `ms` is the median of its own time. Callees run one after another, or with `together` all at once. */
const fn = (name, file, ms, more = {}, ...callees) => ({ name, file, ms, callees, ...more });
const query = (ms) => fn('Pool.query', 'src/db/pool.ts', ms, { waits: true });
const session = fn(
  'loadSession',
  'src/auth/session.ts',
  0.3,
  {},
  fn('Cache.get', 'src/cache.ts', 0.9, { waits: true }),
);
const money = fn('formatMoney', 'src/money.ts', 0.0003, { weight: 64 });
const render = (ms) => fn('renderPage', 'src/views/render.tsx', ms, { resources: true }, money);
const coupons = fn('Pricing.applyCoupons', 'src/cart/pricing.ts', 9, { later: 4 });
const price = fn('priceCart', 'src/cart/pricing.ts', 2, {}, query(6), coupons, money);
const charge = fn('Payments.charge', 'src/checkout/payments.ts', 330, { waits: true, fails: 0.06 });
const stock = fn('reserveStock', 'src/checkout/stock.ts', 1, { together: true }, query(11), query(18), query(9));
const mail = fn('sendReceipt', 'src/checkout/mail.ts', 0.4, { promise: true });
const order = fn('placeOrder', 'src/checkout/order.ts', 3, { described: true }, price, stock, charge, query(14), mail);
const rank = fn('rankResults', 'src/search/rank.ts', 16, { later: 0.4, resources: true });
const product = fn('Catalog.find', 'src/catalog.ts', 0.4, { slowShare: 0.12 }, query(2));
const ROUTES = [
  [18, fn('GET /products/:id', '', 0.4, {}, session, product, render(4))],
  [8, fn('GET /search', '', 0.5, {}, fn('searchIndex', 'src/search/index.ts', 12, { waits: true }, rank), render(7))],
  [5, fn('GET /cart', '', 0.4, {}, session, price, render(3))],
  [1.2, fn('POST /checkout', '', 0.8, {}, session, order)],
];

function declined(order) {
  const [type, message] =
    order % 3 === 0
      ? ['TimeoutError', 'The gateway did not answer within 800 ms']
      : ['CardError', `The card for order ${order} was declined`];
  const frames = ['Payments.charge (src/checkout/payments.ts:48:13)', 'async placeOrder (src/checkout/order.ts:31:5)'];
  return { type, message, stack: [`${type}: ${message}`, ...frames].join('\n    at ') };
}

function writeRun(dir, run, fromMinute, toMinute, startMs, random, tally) {
  const writer = createWriter({ dir, run: { ...run, service: 'shop', threadId: 0 } });
  const known = new Map();
  const once = (key, make) => known.get(key) ?? known.set(key, make()).get(key);
  const siteOf = ({ name, file }) =>
    once(name, () => writer.addSite({ name, file, line: file ? 5 + name.length * 2 : 0, marked: false }));
  const spread = () => Math.exp(0.3 * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()));
  let ids = 0;

  function call(spec, parent, parentId, startNs) {
    const path = once(`${parent} ${spec.name}`, () => writer.addPath(parent, siteOf(spec), 0));
    const id = ++ids;
    const scale = (run.release === '2.4.0' && spec.later) || 1;
    const selfNs = Math.round(spec.ms * MS * spread() * scale * (random() < (spec.slowShare ?? 0) ? 60 : 1));
    const beginNs = startNs + Math.round(selfNs / 2);
    const marks = [];
    let [endNs, busyNs, error] = [beginNs, spec.waits ? Math.round(selfNs / 50) : selfNs, undefined];
    for (const callee of spec.callees) {
      const inner = call(callee, path, id, spec.together ? beginNs : endNs);
      endNs = Math.max(endNs, inner.endNs);
      busyNs += inner.busyNs;
      error = inner.error;
      if (error) break;
      if (callee === price || callee === charge)
        marks.push({ name: callee === price ? 'priced' : 'paid', atNs: endNs - startNs });
    }
    const threw = random() < (spec.fails ?? 0);
    if (threw) error = declined(48_000 + id);
    const durationNs = endNs - beginNs + selfNs;
    const { rows } = writer;
    const row = rows.count++;
    const flags = (error ? ROW_ERROR : 0) | (spec.promise ? ROW_RETURNED_PROMISE : 0);
    const { weight = 1 } = spec;
    busyNs = Math.min(busyNs, durationNs);
    for (const [key, value] of Object.entries({
      path,
      flags,
      id,
      parentId,
      startNs,
      durationNs,
      selfNs,
      busyNs,
      weight,
    })) {
      rows[key][row] = value;
    }
    if (weight > 1) writer.addUntimed(siteOf(spec), weight - 1, 0);
    if (threw) writer.addDetails(row, { error });
    if (spec.described) writer.addDetails(row, { args: [`cartId: ${7000 + id}`, 'items: Array(3)'], marks });
    if (spec.resources) {
      writer.addDetails(row, {
        cpu: { userNs: Math.round(selfNs * 0.9), systemNs: Math.round(selfNs * 0.04) },
        heap: { changeBytes: Math.round(selfNs / 40), peakBytes: Math.round(selfNs / 20) },
        gc: id % 20 === 0 ? { pauses: 1, pauseNs: 900_000 } : { pauses: 0, pauseNs: 0 },
      });
    }
    tally.calls += weight;
    tally.errors += error ? 1 : 0;
    return { endNs: startNs + durationNs, busyNs, error };
  }

  for (let minute = fromMinute; minute < toMinute; minute++) {
    const load = 1 + 0.35 * Math.sin(minute / 14) + 0.15 * random();
    for (const [rate, route] of ROUTES) {
      for (let n = Math.round(rate * load); n > 0; n--) call(route, 0, 0, Math.round(random() * 58e9));
    }
    if (minute === 40 && run.host === 'web-1') {
      const stack = [ROUTES[1][1], rank].map((spec) => ({ site: siteOf(spec), id: 0, elapsedNs: -1 }));
      writer.addStall({ startNs: 5e9, heldNs: 2.3e9, stack });
      writer.addDropped(tally.dropped);
    }
    writer.flush(BigInt(startMs + minute * 60_000) * 1_000_000n, 59e9);
  }
  writer.close();
}

/** Writes two hours that end at the last whole minute. Returns the totals, and where they start. */
export function writeShopStore(dir, { dropped = 0 } = {}) {
  const startMs = (Math.floor(Date.now() / 60_000) - SHOP_MINUTES) * 60_000;
  const tally = { calls: 0, errors: 0, dropped, startMs };
  let state = 1;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  for (const [release, from, to] of [
    ['2.3.1', 0, RELEASE_MINUTE],
    ['2.4.0', RELEASE_MINUTE, SHOP_MINUTES],
  ]) {
    for (const host of ['web-1', 'web-2', 'web-3']) {
      const startedNs = BigInt(startMs + from * 60_000) * 1_000_000n;
      const run = { id: `${host}-${release}`, release, host, pid: 4100 + from, startedNs };
      writeRun(dir, run, from, to, startMs, random, tally);
    }
  }
  return tally;
}
