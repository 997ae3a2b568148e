import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { program } from './program.ts';

const WORK = `
// @capture
function work() {}
for (let i = 0; i < 1000; i++) work();
`;
const WORKER_STARTED = `await (await import('kronicler')).flush(); for (let i = 0; i < 1000; i++) work();`;

describe.each([
  ['before the worker has started', '', 1000],
  ['with the worker running', WORKER_STARTED, 2000],
])('the last calls are stored %s', (_, lead, calls) => {
  test.for([
    ['at a natural end', '', 0],
    ['at process.exit', 'process.exit(7);', 7],
    ['with an exit code set', 'process.exitCode = 3;', 3],
    ['at an uncaught error', 'throw new Error("boom");', 1],
    ['at an unhandled rejection', 'Promise.reject(new Error("boom"));', 1],
  ])('%s', async ([, ending, code]) => {
    const app = program(WORK + lead + ending);
    const result = await app.run();
    expect(result.code).toBe(code);
    expect(result.stderr).not.toContain('kronicler:');
    expect(await app.stats()).toMatchObject({ work: { calls }, dropped: 0 });
  });
});

test('calls that are open at process.exit are stored, and are not errors', async () => {
  const app = program(`
    // @capture
    async function main() { await 0; quit(); }
    // @capture
    function quit() { process.exit(0); }
    main();`);
  await app.succeed();
  expect(await app.stats()).toMatchObject({ main: { calls: 1, errors: 0 }, quit: { calls: 1, errors: 0 } });
});

test.for([
  ['an earlier listener', `process.on('exit', work); work();`, 2],
  ['a listener added in the last tick', `work(); process.on('exit', work); process.exit();`, 2],
  ['a listener that makes the first call', `process.on('exit', () => { work(); work(); });`, 2],
])('calls made at exit by %s are stored', async ([, text, calls]) => {
  const app = program(`// @capture\nfunction work() {}\n${text}`);
  await app.succeed();
  expect((await app.stats()).work.calls).toBe(calls);
});

test('beforeExit fires once, as it does without capture', async () => {
  const app = program(`${WORK} process.on('beforeExit', () => { work(); console.log('once'); });`);
  expect(await app.succeed()).toBe('once\n');
});

test('the process stays for an awaited flush, after which its calls can be read', async () => {
  const app = program(`import { Database, flush } from 'kronicler'; ${WORK}
    flush().then(() => console.log(new Database().logs().length));`);
  expect(await app.succeed()).toBe('1000\n');
});

test.for(['SIGINT', 'SIGTERM'])('%s ends a busy thread, and earlier calls are there', async (signal) => {
  const app = program(`${WORK}
    console.log('listeners', ['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => process.listenerCount(name)).join());
    for (;;);`);
  const { child, done, printed } = app.launch();
  expect(await printed('listeners')).toBe('listeners 0,0,0\n');
  // Nothing on the application's thread can run, so only the worker can have stored these.
  await expect.poll(async () => (await app.stats()).work?.calls, { timeout: 60_000 }).toBe(1000);
  child.kill(signal);
  expect((await done).signal).toBe(signal);
  expect((await app.stats()).work.calls).toBe(1000);
});

test.for(['on', 'off'])('a process that is frozen after a flush has lost nothing (worker %s)', async (worker) => {
  const app = program(`import { flush } from 'kronicler'; ${WORK}
    await flush();
    (await import('node:fs')).writeSync(1, 'frozen');
    process.kill(process.pid, 'SIGSTOP');
    work();`);
  const { child, done, printed } = app.launch({ KRONICLER_WORKER: worker });
  await printed('frozen');
  expect((await app.stats()).work.calls).toBe(1000);
  while (child.exitCode === null && child.kill('SIGCONT')) await sleep(20);
  expect((await done).code).toBe(0);
  expect((await app.stats()).work.calls).toBe(1001);
});

test('with no worker, a timer stores calls and does not hold the process open', async () => {
  const app = program(`${WORK}
    process.on('worker', () => console.log('worker'));
    process.stdin.resume();`);
  const { child, done } = app.launch({ KRONICLER_WORKER: 'off' });
  await expect.poll(async () => (await app.stats()).work?.calls, { timeout: 60_000 }).toBe(1000);
  child.stdin.end();
  expect(await done).toMatchObject({ code: 0, stdout: '', stderr: '' });
});
