import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../runtime/program.ts';
import { installPeers } from '../support/peers.ts';
import { linkPackage } from '../support/project.ts';

const CALLS = `
  import { flush, logCalls, onCapture } from 'kronicler';
  // @capture
  function step(ms) { work(ms); if (ms === 3) throw new Error(); }
  // @capture name="main\u001b[2J"
  function main() { work(1); step(2); try { step(3); } catch {} step(200); }
  const show = (label) => (calls) => console.log(label, calls.map((call) => call.totalNs / 1e6).join());`;

test('listeners get batches later, each through its filter', async () => {
  const app = program(`${CALLS}
    step(7);
    const remove = onCapture(show('all'));
    onCapture(show('slow'), { slowerThan: '200ms' });
    onCapture(show('failed'), { errorsOnly: true });
    onCapture(show('named'), { name: 'st*', file: 'main.js' });
    main();
    console.log('returned');
    await flush();
    step(4);
    remove();
    step(5);
    process.exit();`);
  expect((await app.succeedInVirtualTime()).split('\n')).toEqual([
    'returned',
    'all 2,3,200,206',
    'slow 206',
    'failed 3',
    'named 2,3,200',
    'all 4',
    'named 4,5',
    '',
  ]);
});

test('a listener is called with no flush, and keeps up with more calls than the ring holds', async () => {
  const app = program(`${CALLS}
    const alive = setTimeout(() => {}, 100_000);
    onCapture(show('slow'), { slowerThan: '1s' });
    onCapture((calls, missed) => { console.log(calls.length, missed); clearTimeout(alive); });
    for (let i = 0; i < 1_200_000; i++) step(i % 500_000 === 0 ? 2000 + i : 0);`);
  expect(await app.succeedInVirtualTime({ KRONICLER_OVERFLOW: 'wait' })).toBe(
    'slow 2000,502000,1002000\n100000 1100000\n',
  );
});

test('a listener that throws, or makes captured calls, harms nothing', async () => {
  const app = program(`${CALLS}
    onCapture(() => { throw new Error('mine'); });
    onCapture(async () => { throw new Error('mine'); });
    onCapture((calls) => { console.log(calls.length); step(0); step(0); });
    for (let i = 0; i < 2; i++) { step(0); await flush(); await flush(); }`);
  expect(await app.run({}, ['-r', './virtual-time.cjs'])).toMatchObject({
    code: 0,
    stdout: '1\n1\n',
    stderr: 'kronicler: An onCapture listener failed (mine). Later failures are not reported.\n',
  });
  expect((await app.stats()).step.calls).toBe(6);
});

test('logCalls writes to the console, a file and pino', async () => {
  const app = program(`${CALLS}
    import pino from 'pino';
    onCapture(logCalls());
    onCapture(logCalls({ format: 'json', to: 'calls.ndjson' }));
    onCapture(logCalls({ to: pino(pino.destination({ dest: 'pino.log', sync: true })) }), { errorsOnly: true });
    main();`);
  linkPackage(app.dir, 'pino', join(installPeers('pino', { pino: '9' }), 'node_modules/pino'));
  expect((await app.succeedInVirtualTime()).split('\n')).toEqual([
    'main\\x1b[2J  total 206 ms  self 1.00 ms',
    '  step  total 2.00 ms  self 2.00 ms',
    '  step  total 3.00 ms  self 3.00 ms  threw',
    '  step  total 200 ms  self 200 ms',
    '',
  ]);
  const lines = (file) =>
    readFileSync(join(app.dir, file), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const failed = { name: 'step', depth: 1, totalNs: 3e6, failed: true, startNs: expect.stringMatching(/^\d{19}$/) };
  expect(lines('calls.ndjson')).toMatchObject([{ depth: 0, selfNs: 1e6 }, {}, failed, {}]);
  expect(lines('pino.log')).toMatchObject([{ level: 30, call: failed, msg: expect.stringContaining('total 3.00 ms') }]);
});
