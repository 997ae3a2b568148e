/** Stores with known contents, for testing what reads them. */
import { beginImport } from '@kronicler/store/writing';

export const MS = 1e6;
/** 2026-12-03T14:30:00.000000007Z */
export const EPOCH_NS = 1_796_308_200_000_000_007n;

/**
 * Writes runs of `{ id, calls, ...labels }`. A call is `{ name, file, atNs, durationNs, children, ... }`, with any
 * other field of a row. `atNs` counts from its caller's start, or from `EPOCH_NS`.
 */
export function writeStore(dir, runs) {
  const batch = beginImport(dir);
  for (const [index, { calls, ...labels }] of runs.entries()) {
    const startedNs = EPOCH_NS + BigInt(index);
    const run = batch.addRun({
      service: 'shop',
      release: '1.0',
      host: 'h1',
      pid: 7,
      threadId: 0,
      startedNs,
      ...labels,
    });
    const known = new Map();
    const once = (key, make) => known.get(key) ?? known.set(key, make()).get(key);
    let lastId = 0;
    const add = ({ name, file = 'src/app.ts', marked = false, atNs = 0, children = [], ...row }, caller) => {
      const site = once(`${file}#${name}`, () => run.addSite({ file, name, line: name.length, marked }));
      const path = once(`${caller.path} ${site}`, () => run.addPath(caller.path, site, 0));
      const call = { path, id: ++lastId, startNs: caller.startNs + BigInt(atNs) };
      for (const child of children) add(child, call);
      const selfNs = children.reduce((ns, child) => ns - child.durationNs, row.durationNs);
      run.addRow({ ...call, parentId: caller.id, selfNs, ...row });
    };
    for (const call of calls) add(call, { path: 0, id: 0, startNs: EPOCH_NS });
  }
  batch.commit();
}

/**
 * Two releases of a shop, an hour apart, with 50 checkouts each. In the second, one query waits 200 ms, and one
 * checkout throws.
 */
export function writeShop(dir) {
  const checkout = (atNs, queryNs, extra = {}) => ({
    name: 'checkout',
    atNs,
    durationNs: queryNs + MS,
    busyNs: MS,
    children: [
      { name: 'Db.query', file: 'src/db.ts', durationNs: queryNs, busyNs: 0 },
      ...[0, 1].map((k) => ({ name: 'price', atNs: queryNs + k * 400_000, durationNs: 300_000 })),
    ],
    ...extra,
  });
  const hourNs = 3600e9;
  const usual = (fromNs) => Array.from({ length: 50 }, (_, k) => checkout(fromNs + k * 1e9, 2 * MS + k * 1000));
  const second = usual(hourNs);
  second[10] = checkout(hourNs + 10e9, 200 * MS, {
    details: { args: ['id: 7'], marks: [{ name: 'paid', atNs: 200 * MS }], cpu: { userNs: 2 * MS, systemNs: 0 } },
  });
  const error = {
    type: 'TypeError',
    message: 'no cart 12',
    stack: 'TypeError: no cart 12\n    at checkout (app.ts:8:1)',
  };
  second[20] = checkout(hourNs + 20e9, 2 * MS, { flags: 1, details: { error } });
  writeStore(dir, [
    { id: 'one', calls: usual(0) },
    { id: 'two', release: '1.1', host: 'h2', calls: second },
  ]);
}
