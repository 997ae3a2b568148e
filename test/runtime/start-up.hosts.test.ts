/** Processes that start in unusual ways: from a snapshot, from another process, or under the permission model. */
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { installNode } from '../support/peers.ts';
import { NODE, start } from '../support/project.ts';
import { callsOf, program, reader } from './program.ts';

const SNAPSHOT = `
  const { capture, flush, onCapture, span } = require('kronicler');
  // @capture
  function early() { return 1; }
  // @capture args
  async function detailed(value) { await null; return early() + value; }
  // @capture
  function late() {}
  const wrapped = capture(() => late(), { name: 'wrapped' });
  let heard = 0;
  onCapture((calls) => { heard += calls.length; });
  detailed(0);
  span('building', () => wrapped);
  require('node:v8').startupSnapshot.setDeserializeMainFunction(async () => {
    process.chdir('..');
    const answer = await detailed(41);
    wrapped();
    await flush();
    console.log(answer, heard);
  });`;

describe.for(['oldest', '26'])('on Node %s', (version) => {
  const binary = () => (version === 'oldest' ? NODE : installNode(version));
  const run = (args, cwd, env) => start(binary(), args, { cwd, env }).done;

  test('a snapshot records once restored, as the flags and folder of the restored process say', async () => {
    const app = program({ 'main.cjs': SNAPSHOT });
    buildSync({
      absWorkingDir: app.dir,
      entryPoints: ['main.cjs'],
      bundle: true,
      platform: 'node',
      outfile: 'all.cjs',
    });
    const blob = ['--snapshot-blob', join(app.dir, 'app.blob')];
    const built = await run([...blob, '--build-snapshot', 'all.cjs'], app.dir, { KRONICLER_ENABLED: 'false' });
    expect(built).toMatchObject({ code: 0, stderr: '' });

    const elsewhere = join(app.dir, 'elsewhere');
    mkdirSync(elsewhere);
    expect(await run(blob, elsewhere, { KRONICLER_ENABLED: 'off' })).toMatchObject({ stdout: '42 0\n', stderr: '' });
    expect(readdirSync(elsewhere)).toEqual([]);
    expect(await run(blob, elsewhere)).toMatchObject({ code: 0, stdout: '42 4\n', stderr: '' });
    const calls = callsOf(await reader(elsewhere).paths());
    expect(calls).toEqual({ detailed: 1, 'detailed/early': 1, wrapped: 1, 'wrapped/late': 1 });
    expect(readdirSync(app.dir)).not.toContain('.kronicler_data');
  });

  test('children and threads in other folders write to the first store, and see no new variable', async () => {
    const app = program({
      'main.cjs': `
        const { execFileSync, execSync, fork } = require('node:child_process');
        const { Worker } = require('node:worker_threads');
        // @capture
        function parent() {}
        const child = require.resolve('./child.cjs');
        require('node:fs').mkdirSync('elsewhere');
        execFileSync(process.execPath, [child], { cwd: 'elsewhere', stdio: 'inherit' });
        process.chdir('elsewhere');
        execSync(JSON.stringify(process.execPath) + ' ' + JSON.stringify(child), { stdio: 'inherit' });
        fork(child);
        console.log(/KRONICLER/.test(execFileSync('env')));
        for (const name in process.env) if (name.startsWith('KRONICLER')) console.log(name);
        fork(child, { env: { ...process.env, ROLE: 'child' } });
        new Worker(child);
        parent();
        require(child);`,
      'child.cjs': `
        // @capture
        function child() {}
        child();
        for (const name of Object.keys(process.env)) if (name.startsWith('KRONICLER')) console.log(name);`,
    });
    expect(await run(['main.cjs'], app.dir)).toMatchObject({ code: 0, stdout: 'false\n', stderr: '' });
    expect(callsOf(await app.paths())).toEqual({ parent: 1, child: 6 });
    expect(readdirSync(join(app.dir, 'elsewhere'))).toEqual([]);
  });

  test.for([[[]], [['--allow-worker']]])('with no right to write, one line says so (%j)', async ([flags]) => {
    const app = program(`
      import { flush, onCapture } from 'kronicler';
      // @capture
      function work() { return 7; }
      onCapture((calls) => console.log(calls.length));
      console.log(work());
      await flush();`);
    const flag = (await run(['--permission', '-e', ''], app.dir)).code === 0 ? 'permission' : 'experimental-permission';
    const args = [`--${flag}`, '--allow-fs-read=*', '--no-warnings', ...flags, 'main.js'];
    expect(await run(args, app.dir)).toMatchObject({
      code: 0,
      stdout: '7\n1\n',
      stderr: expect.stringMatching(/^kronicler: nothing is recorded, .*--allow-fs-write=.*\n$/),
    });
  });
});

test('a program that only reads a store leaves its children to their own', async () => {
  const app = program({
    'main.cjs': `
      require('kronicler');
      require('node:fs').mkdirSync('elsewhere');
      require('node:child_process').fork(require.resolve('./child.cjs'), { cwd: 'elsewhere' });`,
    'child.cjs': '// @capture\nfunction child() {}\nchild();',
  });
  await app.succeed();
  expect(readdirSync(join(app.dir, 'elsewhere'))).toEqual(['.kronicler_data']);
});
