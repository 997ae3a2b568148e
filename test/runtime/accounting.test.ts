/** Calls made = rows stored + drops counted. */
import { LOCK, RING_RECORDS } from '@kronicler/runtime/shared-memory/layout';
import { expect, test } from 'vitest';
import { callsOf, program } from './program.ts';

const WORK = `
import { flush } from 'kronicler';
// @capture
function work(i) { if (i % 100_000 === 0) throw new Error(); }
function repeat(count) { for (let i = 1; i <= count; i++) try { work(i); } catch {} }
`;

/** Keeps the worker from draining, by taking its lock in the memory that it is handed, until `release()`. */
const HOLD_WORKER = `
const threads = require('node:worker_threads');
const { Worker } = threads;
threads.Worker = function (source, options) {
  const control = new Int32Array(options.workerData.memory[0]);
  const LOCK = ${LOCK};
  globalThis.hold = () => { while (Atomics.compareExchange(control, LOCK, 0, 1) !== 0); };
  globalThis.release = () => Atomics.store(control, LOCK, 0);
  return new Worker(source, options);
};`;

test.for([
  ['KRONICLER_OVERFLOW=wait', { KRONICLER_OVERFLOW: 'wait' }],
  ['no worker', { KRONICLER_WORKER: 'off' }],
])('with %s, nothing is dropped as the ring wraps round', async ([, env]) => {
  const app = program(`${WORK} repeat(2_000_000);`);
  await app.succeed(env);
  expect(await app.stats()).toMatchObject({ work: { calls: 2_000_000, errors: 20, sampled: false }, dropped: 0 });
});

test('calls that find the ring full are counted as drops, and capture goes on afterwards', async () => {
  const app = program({
    'main.js': `${WORK} repeat(1); await flush(); hold(); repeat(700_000); release(); await flush(); repeat(9);`,
    'hold.cjs': HOLD_WORKER,
  });
  await app.succeed({}, ['--require', './hold.cjs']);
  const dropped = 700_000 - (RING_RECORDS - 1);
  expect(await app.stats()).toMatchObject({ work: { calls: 700_010 - dropped }, dropped });
});

test('KRONICLER_OVERFLOW=wait gives up on a worker that is stuck', async () => {
  const app = program({
    'main.js': `${WORK} repeat(1); await flush(); hold(); repeat(700_000); release();`,
    'hold.cjs': HOLD_WORKER,
  });
  await app.succeed({ KRONICLER_OVERFLOW: 'wait' }, ['--require', './hold.cjs']);
  const { work, dropped } = await app.stats();
  expect(dropped).toBeGreaterThan(0);
  expect(work.calls + dropped).toBe(700_001);
});

test('rows of one and of two records mix across the end of the ring', async () => {
  const app = program(`
    // @capture
    function plain() {}
    // @capture
    async function waiting() { plain(); await 0; }
    for (let i = 0; i < 400_000; i++) await waiting();`);
  await app.succeed({ KRONICLER_OVERFLOW: 'wait' });
  expect(callsOf(await app.paths())).toEqual({ waiting: 400_000, 'waiting/plain': 400_000 });
});

test('deep recursion is counted in full', async () => {
  const app = program(`
    // @capture
    function down(depth) { return depth === 1 ? 1 : 1 + down(depth - 1); }
    console.log(down(5000));`);
  expect(await app.succeed()).toBe('5000\n');
  expect(await app.stats()).toMatchObject({ down: { calls: 5000, errors: 0 }, dropped: 0 });
});

test.for([
  ['marked', '// @capture', {}],
  ['glob-selected', '', { include: 'main.js' }],
])('every call of a %s function that overflows the stack is stored', async ([, marker, options]) => {
  const app = program(
    `let entered = 0;
    ${marker}
    function forever() { entered++; forever(); }
    ${marker}
    async function foreverAsync() { entered++; return foreverAsync(); }
    // @capture
    function after() {}
    for (let round = 0; round < 8; round++) try { forever(); } catch (error) { if (!(error instanceof RangeError)) throw error; }
    const plain = entered;
    await foreverAsync().catch((error) => { if (!(error instanceof RangeError)) throw error; });
    after();
    console.log(JSON.stringify([plain, entered - plain]));`,
    options,
  );
  // V8 reports a rejection hook that itself overflows, with or without capture.
  const { code, stdout } = await app.run({ KRONICLER_OVERFLOW: 'wait' });
  expect(code).toBe(0);
  const [plain, waiting] = JSON.parse(stdout);
  expect(await app.stats()).toMatchObject({
    forever: { calls: plain, errors: plain },
    foreverAsync: { calls: waiting, errors: waiting },
    dropped: 0,
  });
  expect((await app.paths()).after.calls).toBe(1);
});

test('worker threads and cluster processes write to one folder at once', async () => {
  const app = program(`${WORK}
    import cluster from 'node:cluster';
    import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread && cluster.isPrimary) for (let i = 0; i < 2; i++) cluster.fork();
    if (isMainThread) for (let i = 0; i < 2; i++) new Worker(new URL(import.meta.url));
    repeat(100_000);
    if (isMainThread && cluster.isWorker) cluster.worker.disconnect();`);
  await app.succeed();
  expect(await app.stats()).toMatchObject({ work: { calls: 900_000, errors: 9 }, dropped: 0 });
});

test("flush() covers the process's other threads", async () => {
  const app = program(`${WORK}
    import { once } from 'node:events';
    import { Database } from 'kronicler';
    import { isMainThread, parentPort, Worker } from 'node:worker_threads';
    if (isMainThread) {
      const worker = new Worker(new URL(import.meta.url));
      await once(worker, 'message');
      await flush();
      console.log(new Database().logs().length);
      await worker.terminate();
    } else {
      repeat(1);
      await flush();
      repeat(500);
      parentPort.postMessage('done');
      setInterval(() => {}, 1000);
    }`);
  expect(await app.succeed()).toBe('501\n');
});
