import { MAX_PATHS } from '@kronicler/runtime/shared-memory/layout';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callsOf, inMs, program } from './program.ts';

const EVERYTHING = { include: 'main.js' };

/** Runs the text with every function captured, and gives `{ path: [calls, total, self, busy] }`. */
async function timed(text) {
  const app = program(text, EVERYTHING);
  await app.succeedInVirtualTime();
  return inMs(await app.paths());
}

test('waiting on a database and blocking the event loop are told apart', async () => {
  expect(
    await timed(`
      async function query() { await sleep(200); }
      function render() { work(200); }
      async function request() { work(1); await query(); work(2); render(); await sleep(4); }
      await request();`),
  ).toEqual({
    request: [1, 407, 7, 203],
    'request/query': [1, 200, 200, 0],
    'request/render': [1, 200, 200, 200],
  });
});

test('callees that overlap are taken from self time once', async () => {
  expect(
    await timed(`
      async function load(ms) { await sleep(ms); work(1); }
      async function all() { await Promise.all([load(10), load(30), load(20)]); work(5); }
      await all();`),
  ).toEqual({ all: [1, 36, 5, 8], 'all/load': [3, 63, 63, 3] });
});

test('a promise that is returned without await is part of the call', async () => {
  expect(
    await timed(`
      async function query() { await sleep(50); work(3); }
      async function find() { work(1); return query(); }
      async function raw() { return sleep(20); }
      await find();
      await raw();`),
  ).toEqual({ find: [1, 54, 1, 4], 'find/query': [1, 53, 53, 3], raw: [1, 20, 20, 0] });
});

test('after a rejected await, catch and finally blocks are still inside the call', async () => {
  expect(
    await timed(`
      async function fail() { await sleep(10); throw new Error(); }
      function recover() { work(2); }
      function clean() { work(3); }
      async function attempt() { try { await fail(); } catch { recover(); } finally { clean(); } }
      await attempt();`),
  ).toEqual({
    attempt: [1, 15, 0, 5],
    'attempt/fail': [1, 10, 10, 0],
    'attempt/recover': [1, 2, 2, 2],
    'attempt/clean': [1, 3, 3, 3],
  });
});

test('a generator runs from its first step to its end, and is not busy while its consumer is', async () => {
  expect(
    await timed(`
      function make() { work(1); }
      function* items() { for (let i = 0; i < 3; i++) yield make(); }
      function use() { work(10); }
      function consume() { const all = items(); work(100); for (const item of all) use(); }
      consume();`),
  ).toMatchObject({
    consume: [1, 133, 100, 133],
    'consume/items': [1, 33, 30, 3],
    'consume/items/make': [3, 3, 3, 3],
    'consume/use': [3, 30, 30, 30],
  });
});

test('for await keeps producer and consumer apart', async () => {
  expect(
    await timed(`
      async function fetchPage() { await sleep(20); }
      async function* pages() { for (let i = 0; i < 2; i++) { await fetchPage(); work(1); yield i; } }
      function use() { work(5); }
      async function consume() { for await (const page of pages()) use(); }
      await consume();`),
  ).toEqual({
    consume: [1, 52, 0, 12],
    'consume/pages': [1, 52, 12, 2],
    'consume/pages/fetchPage': [2, 40, 40, 0],
    'consume/use': [2, 10, 10, 10],
  });
});

test('await using holds its call open while it disposes, and the call goes on afterwards', async () => {
  const text = `
    async function close() { await sleep(30); }
    function report() { work(2); }
    function tick() { work(1); }
    async function job() {
      { await using connection = { [Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]: close }; work(4); }
      report();
    }
    sleep(10).then(tick);
    await job();`;
  const app = program(text, EVERYTHING, { downLevel: true });
  await app.succeedInVirtualTime();
  expect(inMs(await app.paths())).toEqual({
    job: [1, 36, 4, 6],
    'job/close': [1, 30, 30, 0],
    'job/report': [1, 2, 2, 2],
    tick: [1, 1, 1, 1],
  });
});

test('a callback from a timer or an event is a root', async () => {
  const nodes = await timed(`
    function tick() { work(1); }
    async function schedule() { setTimeout(tick); process.nextTick(tick); await new Promise((done) => setTimeout(done, 5)); }
    await schedule();`);
  expect(Object.keys(nodes).sort()).toEqual(['schedule', 'tick']);
  expect(nodes.tick).toEqual([2, 2, 2, 2]);
});

test('an uncaptured async callback keeps its caller known across its awaits', async () => {
  expect(
    await timed(`
      function save() { work(2); }
      async function batch() { await Promise.all([10, 20].map(async (ms) => { await sleep(ms); save(); })); }
      await batch();`),
  ).toEqual({ batch: [1, 22, 18, 4], 'batch/save': [2, 4, 4, 4] });
});

test('a callee that outlives its caller takes nothing more from it, nor from a later call', async () => {
  expect(
    await timed(`
      async function audit() { await sleep(100); work(7); }
      async function handle() { audit(); await sleep(10); }
      async function later() { await sleep(200); }
      await handle();
      await later();`),
  ).toEqual({ handle: [1, 10, 0, 0], 'handle/audit': [1, 107, 107, 7], later: [1, 200, 200, 0] });
});

test('recursion is counted once in its total', async () => {
  const nodes = await timed(`
    function leaf() { work(1); }
    function walk(depth) { work(1); leaf(); if (depth > 1) walk(depth - 1); }
    function main() { walk(500); }
    main();`);
  expect(nodes).toEqual({
    main: [1, 1000, 0, 1000],
    'main/walk': [500, 1000, 500, 1000],
    'main/walk/leaf': [500, 500, 500, 500],
  });
});

test('past the bound on paths, calls are still counted', async () => {
  const layers = 18;
  const layer = (depth) => {
    const calls = depth + 1 < layers ? `a${depth + 1}(); b${depth + 1}();` : '';
    return `function a${depth}() { ${calls} } function b${depth}() { ${calls} }`;
  };
  const app = program(`${Array.from({ length: layers }, (_, depth) => layer(depth)).join('\n')} a0();`, EVERYTHING);
  await app.succeed({ KRONICLER_SAMPLING: 'off', KRONICLER_OVERFLOW: 'wait' });
  const calls = Object.values(callsOf(await app.paths()));
  expect(calls.length).toBeLessThanOrEqual(MAX_PATHS + 4 * layers);
  const { functions } = await app.read('stats');
  expect(functions.reduce((sum, found) => sum + found.calls, 0)).toBe(2 ** layers - 1);
});

test('a million promises that never settle and a million abandoned generators exhaust nothing', async () => {
  const app = program(`
    // @capture
    async function hang() { await new Promise(() => {}); }
    // @capture
    async function hangInReturn() { return new Promise(() => {}); }
    // @capture
    function* abandoned() { yield 1; }
    // @capture
    async function* abandonedAsync() { yield 1; }
    // @capture
    async function after() { await 0; }
    for (let i = 0; i < 1_000_000; i++) {
      hang();
      hangInReturn();
      abandoned().next();
      await abandonedAsync().next();
    }
    await after();`);
  // Twelve bytes kept for each call would not fit.
  await app.succeed({}, ['--max-old-space-size=48']);
  expect((await app.stats()).dropped).toBe(0);
  expect((await app.paths()).after.calls).toBe(1);
});

const LEVELS = 4;

/** What one call does: work, sleep, await callees together, or await one that throws. */
function callPlan(level) {
  const steps = [
    fc.record({ work: fc.integer({ min: 1, max: 9 }) }),
    fc.record({ sleep: fc.integer({ min: 1, max: 500 }) }),
  ];
  if (level + 1 < LEVELS)
    steps.push(fc.record({ calls: fc.array(callPlan(level + 1), { minLength: 1, maxLength: 3 }) }));
  return fc.record({
    name: fc.constantFrom(`a${level}`, `b${level}`),
    steps: fc.array(fc.oneof(...steps), { maxLength: 3 }),
    throws: fc.boolean(),
  });
}

test('a thousand interleaved requests match a model that is handed each caller', async () => {
  const body = `(plan, caller) {
    const call = { path: caller.path + plan.name + '/', caller, start: clockMs(), busy: 0, covered: 0, open: 0 };
    if (caller.open++ === 0) caller.since = call.start;
    try {
      for (const step of plan.steps) {
        if (step.work) { work(step.work); for (let above = call; above; above = above.caller) above.busy += step.work; }
        else if (step.sleep) await sleep(step.sleep);
        else await Promise.allSettled(step.calls.map((callee) => functions[callee.name](callee, call)));
      }
      if (plan.throws) throw new Error();
    } finally {
      if (--caller.open === 0) caller.covered += clockMs() - caller.since;
      const total = clockMs() - call.start;
      const sums = (model[call.path.slice(0, -1)] ??= [0, 0, 0, 0]);
      [1, total, total - call.covered, call.busy].forEach((value, at) => { sums[at] += value; });
    }
  }`;
  const names = Array.from({ length: LEVELS }, (_, level) => [`a${level}`, `b${level}`]).flat();
  const app = program(
    `${names.map((name) => `async function ${name}${body}`).join('\n')}
    const functions = { ${names} };
    const model = {};
    const plans = ${JSON.stringify(fc.sample(callPlan(0), { seed: 20, numRuns: 1000 }))};
    await Promise.allSettled(plans.map((plan) => functions[plan.name](plan, { path: '', open: 0 })));
    console.log(JSON.stringify(model));`,
    EVERYTHING,
  );
  const model = JSON.parse(await app.succeedInVirtualTime());
  expect(Object.keys(model)).toHaveLength(2 ** (LEVELS + 1) - 2);
  expect(inMs(await app.paths())).toEqual(model);
});
