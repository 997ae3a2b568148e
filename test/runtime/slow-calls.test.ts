import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { kr } from '../support/project.ts';
import { program } from './program.ts';

const EVERYTHING = { include: 'main.js' };
const outline = (call) => [call.name, call.durationNs / 1e6, ...call.children.map(outline)];
const names = (stall) => stall.stack.map(({ name }) => name);

test('the one slow call among interleaved ones has its own callees, and its time of day', async () => {
  const app = program(
    `async function query(ms) { await sleep(ms); }
    function render() { work(1); }
    async function request(id) { await sleep(id * 5); await query(id === 7 ? 900 : 20); render(); }
    await Promise.all(Array.from({ length: 50 }, (_, id) => request(id)));`,
    EVERYTHING,
  );
  const beforeMs = Date.now();
  await app.succeedInVirtualTime();
  const { calls, stalls } = await app.read('slowest', 'request', '-n', '1');
  expect(calls.map(outline)).toEqual([['request', 936, ['query', 900], ['render', 1]]]);
  expect(stalls).toEqual([]);
  // The virtual clock ran a second ahead of the wall clock.
  expect(Number(BigInt(calls[0].startNs) / 1_000_000n)).toBeGreaterThan(beforeMs - 2000);
  expect(Number(BigInt(calls[0].startNs) / 1_000_000n)).toBeLessThan(Date.now());
});

test('a thread that never comes back shows its stack after the process is killed', async () => {
  const app = program(
    `function spin() { for (;;); }
    function parse() { spin(); }
    async function load() { await new Promise(setImmediate); parse(); }
    async function request() { await load(); }
    await request();`,
    EVERYTHING,
  );
  const running = app.launch({ KRONICLER_STALL: '200ms' });
  while (!(await kr(app.dir, ['slowest'])).stdout.includes('spin')) {
    expect(running.child.killed || running.child.exitCode !== null).toBe(false);
    await delay(300);
  }
  running.child.kill('SIGKILL');
  await running.done;

  const { calls, stalls } = await app.read('slowest');
  expect(calls).toEqual([]);
  expect(stalls.map(names)).toEqual([['request', 'load', 'parse', 'spin']]);
  expect(stalls[0].heldNs).toBeGreaterThanOrEqual(200e6);
});

test('a call that waits, however long, is no stall', async () => {
  const app = program(
    `async function query() { await new Promise((resolve) => setTimeout(resolve, 2500)); }
    await query();`,
    EVERYTHING,
  );
  await app.succeed();
  const { calls, stalls } = await app.read('slowest');
  expect([calls.map(({ name }) => name), stalls]).toEqual([['query'], []]);
});
