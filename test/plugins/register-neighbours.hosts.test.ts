/** `kr run` and `kronicler/register` beside other loaders, flags and processes, on each version of Node. */
import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { installNode, installPeers } from '../support/peers.ts';
import { linkPackage, makeFolder, NODE, removeFolder, start } from '../support/project.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const peers = () =>
  installPeers('neighbours', {
    '@opentelemetry/instrumentation': '0.223',
    'source-map-support': '0.5',
    'ts-node': '10',
    typescript: '5.9',
  });
const project = (files, packages = []) => installedProject({ onTestFinished }, files, packages, peers());
const RUN = ['node_modules/kronicler/dist/kr.mjs', 'run'];
const SRC = { KRONICLER_INCLUDE: 'src/**' };
const GREET = "function greet() { console.log('hello'); }\ngreet();";
const registering = (hooks) => `import { register } from 'node:module'; register('${hooks}', import.meta.url);`;

describe.each([20, 22, 24, 26])('Node %i', (major) => {
  const run = (cwd, args, env = {}) =>
    start(major === 20 ? NODE : installNode(major), args, { cwd, env: { NODE_NO_WARNINGS: '1', ...env } }).done;

  test("beside OpenTelemetry's loader, only the program's own functions are captured", async () => {
    const dir = project(
      {
        'otel.js': registering('@opentelemetry/instrumentation/hook.mjs'),
        'src/main.js':
          "import { old } from './old.cjs'; import { fresh } from './fresh.js'; console.log(old(), fresh());",
        'src/old.cjs': 'function old() { return 1; }\nexports.old = old;',
        'src/fresh.js': 'export function fresh() { return 2; }',
      },
      ['@opentelemetry/instrumentation'],
    );
    const args = [...RUN, '--import', './otel.js', 'src/main.js'];
    const clean = { code: 0, stdout: '1 2\n', stderr: '' };
    expect(await run(dir, args, SRC)).toMatchObject(clean);
    expect(await takeCalls(dir)).toEqual({ 'src/old.cjs:1 old': 1, 'src/fresh.js:1 fresh': 1 });
    expect(await run(dir, args, { ...SRC, KRONICLER_ENABLED: 'false' })).toMatchObject(clean);
  });

  test.each([
    ['before', [...RUN, '--import', 'tsx', '--import', './otel.js']],
    ['after', ['--import', './otel.js', '--import', 'tsx', '--import', 'kronicler/register']],
  ])('%s both tsx and that loader, TypeScript of each format is captured', async (_, args) => {
    const dir = project(
      {
        'otel.js': registering('@opentelemetry/instrumentation/hook.mjs'),
        'src/main.ts': "import old from './old.cts'; import { fresh } from './fresh.ts'; console.log(old(), fresh());",
        'src/old.cts':
          'type One = 1;\nfunction old(): One { return require("./deep.cts").deep(); }\nmodule.exports = old;',
        'src/deep.cts': 'type One = 1;\nexport function deep(): One { return 1; }',
        'src/fresh.ts': 'type Two = 2;\nexport function fresh(): Two { return 2; }',
      },
      ['@opentelemetry/instrumentation'],
    );
    linkPackage(dir, 'tsx');
    expect(await run(dir, [...args, 'src/main.ts'], SRC)).toMatchObject({ stdout: '1 2\n', stderr: '' });
    expect(await takeCalls(dir)).toEqual({
      'src/old.cts:2 old': 1,
      'src/deep.cts:2 deep': 1,
      'src/fresh.ts:2 fresh': 1,
    });
  });

  test("a mock that a loader makes up is not taken for the file's code", async () => {
    const dir = project({
      'mock.js': registering('./hooks.js'),
      'hooks.js': `export const load = (url, context, next) => url.endsWith('?mock')
        ? { format: 'module', shortCircuit: true, source: 'export function real() { return "mock"; }' } : next(url, context);`,
      'src/main.js':
        "import * as a from './real.js'; import * as b from './real.js?mock'; console.log(a.real(), b.real());",
      'src/real.js': "export function real() { return 'real'; }",
    });
    const args = ['--import', './mock.js', '--import', 'kronicler/register', 'src/main.js'];
    expect(await run(dir, args, SRC)).toMatchObject({ stdout: 'real mock\n', stderr: '' });
    expect(await takeCalls(dir)).toEqual({ 'src/real.js:1 real': 1 });
  });

  test("under ts-node, traces are its own, and the compiler's helpers are not captured", async () => {
    const dir = project(
      {
        'package.json': '{}',
        'tsconfig.json': '{ "compilerOptions": { "target": "es2016", "module": "commonjs", "types": [] } }',
        'src/main.ts': `interface Erased {}
          function place(): string { return new Error().stack!.split('\\n')[1]; }
          async function main() { await 1; console.log(place()); }
          main();`,
      },
      ['ts-node', 'typescript'],
    );
    const args = ['-r', 'ts-node/register/transpile-only', 'src/main.ts'];
    const { stdout } = await run(dir, args);
    expect(stdout).toContain('main.ts:2:45');
    expect(await run(dir, [...RUN, ...args], SRC)).toMatchObject({ stdout, stderr: '' });
    expect(await takeCalls(dir)).toEqual({ 'src/main.ts:2 place': 1, 'src/main.ts:3 main': 1 });
  });

  test('with no parser, the program and its children run, and one line says why', async () => {
    const dir = project({
      'src/main.js': `${GREET}\nimport './other.cjs';`,
      'src/other.cjs': `${GREET}\nif (!process.send) require('node:child_process').fork(__filename);`,
      'src/alone.js': GREET,
    });
    const saying = (remedy) => expect.stringMatching(new RegExp(`^kr(onicler)?: [^\\n]*${remedy}[^\\n]*\\n$`));
    expect(await run(dir, [...RUN, '--no-addons', 'src/main.js'], SRC)).toMatchObject({
      code: 0,
      stdout: 'hello\n'.repeat(3),
      stderr: saying('--no-addons'),
    });
    const permission = major === 20 ? '--experimental-permission' : '--permission';
    for (const [allowed, remedy] of [
      ['*', '--allow-addons'],
      [join(dir, 'src/*'), '--allow-fs-read'],
    ]) {
      const flags = [permission, `--allow-fs-read=${allowed}`, `--allow-fs-read=${join(dir, 'package.json')}`];
      expect(await run(dir, [...RUN, ...flags, 'src/alone.js'], SRC)).toMatchObject({
        code: 0,
        stdout: 'hello\n',
        stderr: saying(remedy),
      });
    }
    rmSync(join(dir, 'node_modules/oxc-parser'));
    expect(await run(dir, [...RUN, 'src/alone.js'], SRC)).toMatchObject({ code: 0, stderr: saying('not installed') });
  });

  test('children and workers in other folders write to one store, and their files count for a glob', async () => {
    const [outside, temporary] = [makeFolder({ 'package.json': '{}' }), makeFolder()];
    onTestFinished(() => [outside, temporary].forEach(removeFolder));
    const dir = project({
      'main.js': `import { fork } from 'node:child_process';
        import { Worker } from 'node:worker_threads';
        const here = import.meta.dirname;
        fork(here + '/forked/a.js', { cwd: here + '/forked' });
        fork(here + '/forked/a.js', { cwd: here + '/jobs', env: { NODE_NO_WARNINGS: '1' } });
        if (process.argv[2]) fork(here + '/forked/a.js', { cwd: process.argv[2] });
        process.chdir('jobs');
        new Worker(here + '/threaded/b.cjs', { env: {} });`,
      'jobs/package.json': '{}',
      'forked/a.js': GREET,
      'threaded/b.cjs': GREET,
      'unused/c.js': GREET,
    });
    const env = { KRONICLER_INCLUDE: 'forked,threaded,unused,!x', TMPDIR: temporary };
    const stderr = `kronicler: the glob "unused" took no file that Node loaded. Globs start from ${dir}.\n`;
    expect(await run(dir, [...RUN, 'main.js', outside], env)).toMatchObject({ code: 0, stderr });
    expect(await takeCalls(dir)).toEqual({ 'forked/a.js:1 greet': 3, 'threaded/b.cjs:1 greet': 1 });
    expect(await run(dir, ['--import', 'kronicler/register', 'main.js'], env)).toMatchObject({ code: 0, stderr });
    expect(await takeCalls(dir)).toEqual({ 'forked/a.js:1 greet': 2, 'threaded/b.cjs:1 greet': 1 });
    expect(existsSync(join(dir, 'jobs/.kronicler_data'))).toBe(false);
    expect(readdirSync(temporary)).toEqual([]);
  });

  test("the test runner's processes count as one program", async () => {
    const dir = project({ 'src/a.js': GREET, 'a.test.js': "import './src/a.js';", 'b.test.js': '' });
    const { code, stdout, stderr } = await run(dir, [...RUN, '-i', 'src', '-i', 'lib', '--test']);
    expect(code).toBe(0);
    expect((stdout + stderr).match(/the glob \S+/g)).toEqual(['the glob "lib"']);
    expect(await takeCalls(dir)).toEqual({ 'src/a.js:1 greet': 1 });
  });

  test('names are the same through a linked project, source folder and store', async () => {
    const away = makeFolder({
      'code/main.cjs': `${GREET}\nrequire('./b.mjs');`,
      'code/b.mjs': GREET,
      'data/.keep': '',
    });
    onTestFinished(() => removeFolder(away));
    const dir = project({});
    symlinkSync(join(away, 'code'), join(dir, 'src'));
    symlinkSync(dir, join(away, 'current'));
    for (const flags of [[], ['--preserve-symlinks', '--preserve-symlinks-main']]) {
      symlinkSync(join(away, 'data'), join(dir, '.kronicler_data'));
      const env = { ...SRC, KRONICLER_ROOT: join(away, 'current') };
      const result = await run(dir, [...RUN, ...flags, join(away, 'current/src/main.cjs')], env);
      expect(result).toMatchObject({ code: 0, stderr: '' });
      // Only the link was removed, so the store still holds the first run.
      const calls = flags.length === 0 ? 1 : 2;
      expect(await takeCalls(dir)).toEqual({ 'src/main.cjs:1 greet': calls, 'src/b.mjs:1 greet': calls });
    }
  });

  test('mapped traces are as they are without Kronicler', async () => {
    const THROWS = `function fail(code) { if (code) throw new Error('no'); }
      try { fail(1); } catch (error) { console.log(error.stack.split('\\n').slice(1, 3).join()); }`;
    const dir = project(
      {
        'source/typed.ts': `type Erased = 1;\n${THROWS}`,
        'src/plain.cjs': THROWS,
        'src/hooked.cjs': THROWS,
        'support.js': `import support from 'source-map-support';
          support.install();
          await import('./src/plain.cjs');
          await import('./src/out.mjs');
          await import('./src/later.cjs');
          support.install({ hookRequire: true });
          await import('./src/hooked.cjs');`,
        'late.js':
          "process.setSourceMapsEnabled(true); await import('./src/out.mjs'); await import('./src/later.cjs');",
      },
      ['source-map-support'],
    );
    for (const [outfile, sourcemap] of [
      ['src/out.mjs', 'inline'],
      ['src/later.cjs', true],
    ]) {
      buildSync({ absWorkingDir: dir, entryPoints: ['source/typed.ts'], outfile, sourcemap, minify: true });
    }
    for (const script of ['support.js', 'late.js']) {
      const { stdout } = await run(dir, [script]);
      expect(stdout).toContain('typed.ts:2:39');
      expect(await run(dir, [...RUN, script], SRC)).toMatchObject({ stdout, stderr: '' });
      expect(await takeCalls(dir)).toMatchObject({ 'src/out.mjs:1 fail': 1, 'src/later.cjs:1 fail': 1 });
    }
  });

  test('kr run passes on flags of Node and V8, among its own', async () => {
    const dir = project({
      'src/main.ts': `enum Kind { A }\n${GREET}\nconsole.log(process.title, Error.stackTraceLimit, typeof gc);`,
    });
    linkPackage(dir, 'tsx');
    const flags =
      '--max-lazy --title shop --stack-trace-limit=7 -i src --expose_gc --max-old-space-size 200 --stack-size=900';
    const result = await run(dir, [...RUN, ...flags.split(' '), 'src/main.ts']);
    expect(result).toMatchObject({ code: 0, stdout: 'hello\nshop 7 function\n', stderr: '' });
    expect(await takeCalls(dir)).toEqual({ 'src/main.ts:2 greet': 1 });
  });
});
