import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../runtime/program.ts';
import { node } from '../support/project.ts';

const CALLS = `
  import assert from 'node:assert';
  import { Collector, reset, save, span, summary, timing } from 'kronicler';
  class Store {
    // @capture
    load(ms) { work(ms); }
  }
  // @capture
  function walk(depth) { work(1); if (depth > 1) walk(depth - 1); }
  // @capture
  function main() { span('start', () => new Store().load(2)); new Store().load(4); walk(3); }`;

const TREE = [
  'Function          Calls    Total     Self     Busy',
  'main                  1  9.00 ms     0 ns  9.00 ms',
  '├─ Store.load         1  4.00 ms  4.00 ms  4.00 ms',
  '├─ walk               3  3.00 ms  3.00 ms  3.00 ms',
  '└─ start              1  2.00 ms     0 ns  2.00 ms',
  '   └─ Store.load      1  2.00 ms  2.00 ms  2.00 ms',
];

test.for([
  ['the process', 'const results = { summary, timing, save, reset }; const run = (body) => body();'],
  ['a collector', 'const results = new Collector(); const run = (body) => results.run(body);'],
])('the results of %s are printed, read by path, saved and reset', async ([, setUp]) => {
  const app = program(`${CALLS} ${setUp}
    results.summary();
    run(() => walk(50));
    work(1);
    results.reset();
    run(main);
    results.summary({ view: 'tree' });
    results.summary({ print: (text) => console.log(text.split('\\n')[1].split(/ {2,}/).join('|')) });
    const total = (path) => results.timing(path)?.totalNs / 1e6;
    console.log(total('main.Store.load'), total('start.Store.load'), total(['main', 'walk']), total('load'));
    assert.throws(() => total('Store.load'), /fits 2 nodes: main.Store.load \\(main.js\\), main.start.Store.load/);
    results.save('saved.json');`);
  // An earlier run in the same store is left out.
  await app.succeedInVirtualTime();
  expect((await app.succeedInVirtualTime({ KRONICLER_WORKER: 'off' })).split('\n')).toEqual([
    'No calls have been captured.',
    ...TREE,
    'main|1|0|9.00 ms|0 ns|9.00 ms|9.00 ms|9.00 ms|9.00 ms|9.00 ms',
    '4 2 3 NaN',
    '',
  ]);
  const { functions, roots } = JSON.parse(readFileSync(join(app.dir, 'saved.json'), 'utf8'));
  expect(roots).toMatchObject([{ name: 'main', totalNs: 9e6 }]);
  expect(functions.find(({ name }) => name === 'Store.load')).toMatchObject({
    calls: 2,
    meanNs: 3e6,
    p50Ns: 2e6,
    p95Ns: 4e6,
  });
});

test('a collector that starts while the worker is draining takes no earlier call from the store', async () => {
  const app = program(`import { Collector, flush } from 'kronicler';
    // @capture
    function tiny() {}
    tiny();
    await flush();
    for (let round = 0; round < 20; round++) {
      for (let i = 0; i < 45_000; i++) tiny();
      new Collector().run(tiny);
    }`);
  await app.succeed({ KRONICLER_OVERFLOW: 'wait' });
  expect(await app.stats()).toMatchObject({ tiny: { calls: 900_001 }, dropped: 0 });
});

test('collectors keep calls from the store and from each other, and none is sampled', async () => {
  const app = program(
    `import assert from 'node:assert';
    import { existsSync } from 'node:fs';
    import { Collector, flush } from 'kronicler';
    function tiny() {}
    const [first, second] = [new Collector(), new Collector()];
    await first.run(async () => {
      tiny();
      assert.equal(first.timing('tiny').calls, 1);
      assert.throws(() => second.run(tiny), /Another collector is running/);
      await flush();
    });
    assert.ok(!existsSync('.kronicler_data'));
    for (let i = 0; i < 300_000; i++) tiny();
    assert.throws(() => second.run(() => { for (let i = 0; i < 600_000; i++) tiny(); throw new Error('mine'); }), /mine/);
    tiny();
    console.log(first.calls.length, second.calls.length);`,
    { include: 'main.js' },
  );
  expect(await app.succeed({ KRONICLER_OVERFLOW: 'wait' })).toBe('1 600000\n');
  expect(await app.stats()).toMatchObject({ tiny: { calls: 300_001, sampled: true }, dropped: 0 });
});

test('the build for browsers has the same names, imports nothing, and tells the time', async () => {
  const app = program(`
    import * as kronicler from 'kronicler';
    const { result, elapsedNs } = kronicler.timed('a', () => kronicler.capture((x) => x + 1, { args: true })(1));
    console.log(Object.keys(kronicler).join(), result, elapsedNs > 0, new kronicler.Stopwatch({ name: 'b' }).start().stop() >= 0);
    await kronicler.flush();`);
  const inert = await node(app.dir, ['--conditions', 'workerd', 'main.js']);
  expect(existsSync(join(app.dir, '.kronicler_data'))).toBe(false);
  expect(inert).toMatchObject({ code: 0, stdout: await app.succeed(), stderr: '' });
  expect(readFileSync(join(app.dir, 'node_modules/kronicler/dist/index-inert.mjs'), 'utf8')).not.toMatch(
    /^import |engineSource/m,
  );
});
