import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { expect, onTestFinished, test } from 'vitest';
import { makeFolder, NODE, node, removeFolder, start, writeFiles } from '../support/project.ts';
import { program, reader } from './program.ts';

const WORK = `
import { flush } from 'kronicler';
// @capture
function work() {}
function repeat(count) { for (let i = 0; i < count; i++) work(); }
`;
const warnings = (stderr) => stderr.split('\n').filter((line) => line.startsWith('kronicler: '));

test.for(['esm', 'cjs'])('an application minified into one %s file runs in another folder', async (format) => {
  const app = program(`${WORK}
    process.on('worker', () => console.log('worker'));
    repeat(100);
    flush().then(() => repeat(50));`);
  const file = format === 'esm' ? 'app.mjs' : 'app.cjs';
  const output = { file: join(app.dir, file), format, minify: true };
  await build({ input: join(app.dir, 'main.js'), platform: 'node', output });
  const elsewhere = makeFolder();
  onTestFinished(() => removeFolder(elsewhere));
  renameSync(output.file, join(elsewhere, file));

  expect(await node(elsewhere, [file])).toMatchObject({ code: 0, stdout: 'worker\n', stderr: '' });
  expect((await reader(elsewhere).stats()).work).toMatchObject({ file: 'main.js', calls: 150 });
});

test('copies of the runtime in one thread share a worker and a call tree', async () => {
  const app = program({
    'main.js': `
      import { inner } from './bundled.js';
      import other from './other.cjs';
      process.on('worker', () => console.log('worker'));
      // @capture
      function outer() { inner(other); }
      outer();`,
    'library.js': '// @capture\nexport function inner(next) { next(); }',
    'other.cjs': '// @capture\nfunction other() {}\nmodule.exports = other;',
  });
  await build({ input: join(app.dir, 'library.js'), platform: 'node', output: { file: join(app.dir, 'bundled.js') } });
  expect(await app.succeed()).toBe('worker\n');
  expect(Object.keys(await app.paths())).toEqual(['outer', 'outer/inner', 'outer/inner/other']);
});

test.for([
  ['--import', {}, ['--import', './preload.cjs']],
  ['--require', {}, ['--require', './preload.cjs']],
  ['NODE_OPTIONS', { NODE_OPTIONS: '--require ./preload.cjs' }, []],
])('a preload given by %s does not run again in the worker', async ([, env, nodeArgs]) => {
  const app = program({
    'main.js': `${WORK} repeat(1); await flush();`,
    'preload.cjs': `// @capture\nfunction preload() { require('node:fs').writeSync(1, 'preload\\n'); }\npreload();`,
  });
  expect(await app.succeed(env, nodeArgs)).toBe('preload\n');
  expect(await app.stats()).toMatchObject({ preload: { calls: 1 }, work: { calls: 1 } });
});

test('when the worker dies there is one warning, and the thread flushes for itself', async () => {
  const app = program(`${WORK}
    const started = new Promise((resolve) => process.once('worker', resolve));
    repeat(100);
    await flush();
    await (await started).terminate();
    repeat(600_000);
    await flush();
    repeat(100);`);
  const { code, stderr } = await app.run();
  expect(code).toBe(0);
  expect(warnings(stderr)).toEqual([expect.stringContaining('the flush worker stopped')]);
  expect(await app.stats()).toMatchObject({ work: { calls: 600_200 }, dropped: 0 });
});

test('where workers are forbidden there is one warning, and calls are stored', async () => {
  const app = program(`${WORK} repeat(100); await flush(); repeat(100);`);
  const flag = (await node(app.dir, ['--permission', '-e', ''])).code === 0 ? 'permission' : 'experimental-permission';
  const { code, stderr } = await app.run({}, [`--${flag}`, '--allow-fs-read=*', '--allow-fs-write=*']);
  expect(code).toBe(0);
  expect(warnings(stderr)).toEqual([expect.stringContaining('cannot start a worker')]);
  expect((await app.stats()).work.calls).toBe(200);
});

test.for(['on', 'off'])('an unwritable folder warns once, counts drops and recovers (worker %s)', async (worker) => {
  const app = program(`${WORK}
    for (let round = 0; round < 5; round++) { repeat(100); await flush(); }
    (await import('node:fs')).rmSync('.kronicler_data');
    repeat(70);`);
  // A file in the folder's place, since permissions do not stop root.
  writeFiles(app.dir, { '.kronicler_data': '' });
  const { code, stderr } = await app.run({ KRONICLER_WORKER: worker });
  expect(code).toBe(0);
  expect(warnings(stderr)).toEqual([expect.stringMatching(/cannot write to .*KRONICLER_DIR/)]);
  expect(await app.stats()).toMatchObject({ work: { calls: 70 }, dropped: 500 });
});

test('a disk that cuts a write short warns once, and every call is a row or a drop', async () => {
  const app = program(`${WORK}
    for (let round = 0; round < 3; round++) { repeat(100); await flush(); repeat(300_000); await flush(); }
    repeat(100);`);
  const limited = start('sh', ['-c', 'ulimit -f 32 && exec "$0" main.js', NODE], { cwd: app.dir });
  const { code, stderr } = await limited.done;
  expect(code).toBe(0);
  expect(warnings(stderr)).toEqual([expect.stringContaining('EFBIG')]);
  const { work, dropped } = await app.stats();
  expect(dropped).toBeGreaterThan(0);
  expect(work.calls + dropped).toBe(900_400);
});

test('a store that is deleted under a running program starts again', async () => {
  const app = program(`${WORK}
    repeat(100);
    await flush();
    (await import('node:fs')).rmSync('.kronicler_data', { recursive: true });
    repeat(30);`);
  await app.succeed();
  expect((await app.stats()).work.calls).toBe(30);
});

test('fake timers and a change of directory after load reach neither durations, dates nor the store', async () => {
  const app = program(`${WORK}
    import { Database } from 'kronicler';
    import { mkdirSync } from 'node:fs';
    const before = BigInt(Date.now()) * 1_000_000n;
    const dir = process.cwd() + '/.kronicler_data';
    mkdirSync('elsewhere');
    process.chdir('elsewhere');
    process.hrtime.bigint = () => 0n;
    globalThis.setTimeout = globalThis.setInterval = () => {};
    Date.now = () => 0;
    // @capture
    function nap() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); }
    nap();
    await flush();
    const [[, , startNs]] = new Database({ dir }).logs();
    console.log(startNs > before - 10_000_000n && startNs < before + 100_000_000_000n);`);
  expect(await app.succeed({ KRONICLER_WORKER: 'off' })).toBe('true\n');
  expect((await app.stats()).nap.minNs).toBeGreaterThan(15e6);
  expect(readdirSync(join(app.dir, 'elsewhere'))).toEqual([]);
});

test.for(['false', '0', 'No', 'OFF'])('KRONICLER_ENABLED=%s means no worker, file or clock read', async (value) => {
  const app = program({
    'main.js': `${WORK} repeat(100); await flush();`,
    'spy.cjs': `
      const { bigint } = process.hrtime;
      process.hrtime.bigint = () => { console.log('clock'); return bigint(); };
      process.on('worker', () => console.log('worker'));`,
  });
  expect(await app.succeed({ KRONICLER_ENABLED: value }, ['--require', './spy.cjs'])).toBe('');
  expect(readdirSync(app.dir)).not.toContain('.kronicler_data');
});

test('a wrong flag is named, and its default is used', async () => {
  const app = program(`${WORK} repeat(5);`);
  const { code, stderr } = await app.run({ KRONICLER_OVERFLOW: 'block' });
  expect(code).toBe(0);
  expect(stderr).toBe('kronicler: KRONICLER_OVERFLOW is "block", but must be drop or wait. Using the default.\n');
  expect((await app.stats()).work.calls).toBe(5);
});

test('a run is labelled from package.json, or from the environment', async () => {
  const app = program(`${WORK} repeat(process.env.KRONICLER_SERVICE ? 3 : 5);`);
  await app.succeed();
  await app.succeed({ KRONICLER_SERVICE: 'billing', KRONICLER_RELEASE: 'abc123' });
  const calls = async (...filter) => (await app.read('stats', ...filter)).functions[0].calls;
  expect(await calls('--service', 'app', '--release', '1.2.3')).toBe(5);
  expect(await calls('--service', 'billing', '--release', 'abc123')).toBe(3);
});
