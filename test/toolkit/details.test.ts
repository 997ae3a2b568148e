import { expect, test } from 'vitest';
import { program } from '../runtime/program.ts';
import { kr, krJson } from '../support/project.ts';

/** Runs `body` in a collector, and gives its calls with what it printed to standard error. */
async function collect(body, { virtual = false } = {}) {
  const app = program(`
    import assert from 'node:assert';
    import { Collector, capture, preset, span } from 'kronicler';
    const collector = new Collector();
    await collector.run(async () => { ${body} });
    console.log(JSON.stringify(collector.calls.map((call) => ({ ...call, startNs: undefined }))));`);
  const { code, stdout, stderr } = await app.run(
    { KRONICLER_STALL: 'off' },
    virtual ? ['-r', './virtual-time.cjs'] : [],
  );
  expect(code, stderr).toBe(0);
  return { calls: JSON.parse(stdout), stderr };
}

test('each mode of args, through a wrapper that knows its parameters', async () => {
  const { calls } = await collect(`
    for (const args of ['types', 'shapes', 'values']) capture((rows, token, size = 2) => {}, { args })([1], 'abc', 3, null);`);
  expect(calls.map((call) => call.args)).toEqual([
    ['rows: Array', 'token: string', 'size: number', 'null'],
    ['rows: Array(1)', 'token: ***', 'size: number', 'null'],
    ['rows: [1]', 'token: ***', 'size: 3', 'null'],
  ]);
});

test('text is sanitised and then cut, and a sanitiser that fails stores nothing', async () => {
  const { calls, stderr } = await collect(`
    const sanitize = capture((text) => { if (text.includes('!')) throw new Error('no'); return text.replace('x', 'y'); },
      { name: 'sanitize', preset: 'own' });
    preset('own', { args: 'values', sanitize, maxLength: 10 });
    capture(() => {}, { preset: 'own' })('x'.repeat(1e7), '!', '!');`);
  expect(calls.at(-1).args).toEqual(['"yxxxxxxx…', '***', '***']);
  expect(stderr).toBe('kronicler: A sanitize option failed (no). Later failures are not reported.\n');
});

test('an error is recorded however it leaves, and goes on untouched', async () => {
  const { calls } = await collect(`
    class Refused extends Error {}
    // @capture errors
    function plain(thrown) { throw thrown(); }
    // @capture errors
    async function passesOn() { return Promise.reject(new TypeError('later')); }
    // @capture errors
    function* steps() { yield 1; throw new RangeError('step'); }
    // @capture errors
    function recovers() { try { throw new Error('inner'); } catch {} }

    try { plain(() => new Refused('token=abc failed')); } catch (error) {
      error.message = 'changed afterwards';
      const untouched = new Refused('first');
      untouched.message = error.message;
      assert.equal(error.stack.split('\\n')[0], untouched.stack.split('\\n')[0]);
    }
    const trap = () => assert.fail('ran');
    const odd = ['text', undefined, { code: 5 }, new Proxy({}, new Proxy({}, { get: trap })), AbortSignal.abort().reason,
      Object.defineProperties(new Error(), { stack: { get: trap }, message: { get: trap } })];
    for (const value of odd) try { plain(() => value); } catch (error) { assert.ok(error === value); }
    await passesOn().catch(() => {});
    assert.throws(() => [...steps()]);
    recovers();`);
  expect(calls.map(({ error }) => error && `${error.type}: ${error.message}`)).toEqual([
    'Refused: token=*** failed',
    'string: text',
    'undefined: undefined',
    'Object: {code: 5}',
    'Proxy: Proxy',
    'AbortError: This operation was aborted',
    'Error: Error(undefined)',
    'TypeError: later',
    'RangeError: step',
    undefined,
  ]);
  expect(calls[0].error.stack).toMatch(/^ {4}at .*main\.js:\d+:\d+\)?\n {4}at plain /);
});

test('CPU time tells work from waiting, and the peak outlasts a collection', async () => {
  const { calls } = await collect(`
    span('works', () => { const usage = process.threadCpuUsage ?? process.cpuUsage; const start = usage(); while (usage(start).user < 50_000); }, { cpu: true });
    await span('waits', () => new Promise((done) => setTimeout(done, 400)), { cpu: true });
    span('churns', () => {
      let big = new Array(5_000_000).fill(0.5);
      big = undefined;
      span('collects', () => {}, { gc: true });
    }, { memory: true, gc: 'pauses' });
    assert.equal(process.getBuiltinModule('node:vm').runInNewContext('typeof gc'), 'undefined');`);
  const [works, waits, collects, churns] = calls;
  expect(works.cpu.userNs).toBeGreaterThanOrEqual(50e6);
  expect(waits.cpu.userNs + waits.cpu.systemNs).toBeLessThan(waits.totalNs / 2);
  expect(collects.gc).toEqual({ pauses: 0, pauseNs: 0 });
  expect(churns.gc.pauses).toBeGreaterThan(0);
  expect(churns.gc.pauseNs).toBeGreaterThan(0);
  expect(churns.gc.pauseNs).toBeLessThan(churns.totalNs);
  expect(churns.heap.peakBytes).toBeGreaterThan(35e6);
  expect(churns.heap.changeBytes).toBeLessThan(5e6);
});

test("CPU time is the thread's own where Node has that, and otherwise says that it is the process's", async () => {
  const app = program(`
    import { Worker } from 'node:worker_threads';
    import { span } from 'kronicler';
    const state = new Int32Array(new SharedArrayBuffer(4));
    const spin = \`const state = require('node:worker_threads').workerData;
      Atomics.wait(state, 0, 0);
      for (const start = process.cpuUsage(); process.cpuUsage(start).user < 200_000; );
      Atomics.store(state, 0, 2);
      Atomics.notify(state, 0);\`;
    new Worker(spin, { eval: true, workerData: state, execArgv: [] });
    span('sleeps', () => {
      Atomics.store(state, 0, 1);
      Atomics.notify(state, 0);
      Atomics.wait(state, 0, 1);
    }, { cpu: true });
    console.log('threadCpuUsage' in process);`);
  const { stdout, stderr } = await app.run({ KRONICLER_STALL: 'off' });
  const isOfThread = stdout === 'true\n';
  const [{ cpu }] = (await krJson(app.dir, ['stats'])).functions;
  expect(cpu.threadOnly, stderr).toBe(isOfThread || undefined);
  expect(cpu.userNs < 100e6).toBe(isOfThread);
  expect((await kr(app.dir, ['stats'])).stdout.includes("the whole process's")).toBe(!isOfThread);
});

test('a sync hook keeps the clock running, and the caller does not wait', async () => {
  const { calls, stderr } = await collect(
    `const results = [];
    preset('device', { sync: (result) => { results.push(result); return sleep(30); } });
    // @capture preset="device"
    function enqueue() { work(1); return 'ticket'; }
    // @capture preset="device"
    async function upload() { return sleep(5).then(() => 'sent'); }
    assert.deepEqual([enqueue(), clockMs(), await upload(), clockMs()], ['ticket', 1, 'sent', 6]);
    await sleep(100);
    assert.deepEqual(results, ['ticket', 'sent']);
    span('broken', () => work(2), { sync: () => Promise.reject(new Error('lost')) });
    await sleep(1);
    span('timed', () => { work(3); span('inner', () => work(1)); }, { timer: { start: () => 10n, end: (at) => at * 1_000_000n } });
    span('wrong timer', () => work(4), { timer: { start() {}, end: () => -1 } });`,
    { virtual: true },
  );
  expect(
    calls.map((call) => [call.name, call.totalNs / 1e6, call.selfNs / 1e6, call.busyNs / 1e6, call.failed]),
  ).toEqual([
    ['enqueue', 31, 31, 1, false],
    ['upload', 35, 35, 0, false],
    ['broken', 2, 2, 2, false],
    ['inner', 1, 1, 1, false],
    ['timed', 10, 9, 4, false],
    ['wrong timer', 4, 4, 4, false],
  ]);
  expect(stderr).toMatch(/^kronicler: A sync option failed \(lost\).*\nkronicler: A timer option failed .*\n$/);
});

test('a preset applies from when it is defined, under the options of the site', async () => {
  const { calls } = await collect(`
    // @capture preset="late" args="types"
    function work(size) { if (size < 0) throw new Error('negative'); }
    assert.throws(() => work(-1));
    preset('late', { args: 'values', errors: true });
    assert.throws(() => work(-1));
    preset('late', { warmup: 2 });
    for (let i = 0; i < 3; i++) work(i);
    assert.throws(() => preset('late', { name: 'x' }), /cannot hold a name/);`);
  expect(calls.map(({ args, error }) => [args, error?.message])).toEqual([
    [['size: number'], undefined],
    [['size: number'], 'negative'],
    [['size: number'], undefined],
  ]);
});

test('details reach the store whole, across the end of the ring', async () => {
  const app = program(`
    import { Database, flush, span } from 'kronicler';
    // @capture args="values" maxLength=4096
    function work(text) {}
    const textOf = (i) => 'é' + i + 'x'.repeat(3000 + (i % 64));
    for (let i = 0; i < 7000; i++) work(textOf(i));
    span('marked', (s) => { for (let i = 0; i < 300; i++) s.mark('\\u0001'.repeat(2000)); });
    await flush();
    const rows = [...new Database().fetchAll()];
    console.log(rows.length, rows.slice(0, -1).every((row, i) => row.details.args[0] === 'text: "' + textOf(i) + '"'),
      rows.at(-1).details.marks.length);`);
  expect(await app.succeed({ KRONICLER_OVERFLOW: 'wait' })).toBe('7001 true 256\n');
});
