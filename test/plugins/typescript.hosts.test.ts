/** What is peculiar to the TypeScript transformer. The conformance suite has what the probes do. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { compilerProject, succeed, TSC_OPTIONS } from '../support/compiler-project.ts';
import { installNode } from '../support/peers.ts';
import { KR, NODE, node, start, writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { takeSites } from '../support/stored-sites.ts';

const MAIN = 'export function double(n: number): number {\n  return n * 2;\n}\ndouble(2);\n';
const DOUBLE = ['src/main.ts:1 double ×1'];

function project(sets, files = {}, options = {}) {
  const tsconfig = JSON.stringify({ compilerOptions: { ...TSC_OPTIONS, ...options }, include: ['src'] });
  return compilerProject(sets, {
    'package.json': '{ "name": "app" }',
    'tsconfig.json': tsconfig,
    'src/main.ts': MAIN,
    ...files,
  });
}

describe.each(['typescript-5', 'typescript-6'])('%s', (set) => {
  const dir = project([set]);
  const require = createRequire(join(dir, 'main.js'));
  const ts = require('typescript');
  const kronicler = require('kronicler/typescript');

  function compile(source, compilerOptions = {}, others = [], fileName = 'src/a.ts') {
    const program = { getCompilerOptions: () => ({ configFilePath: join(dir, 'tsconfig.json') }) };
    const ours = kronicler(program, { include: 'src' });
    const { outputText } = ts.transpileModule(source, {
      fileName: join(dir, fileName),
      compilerOptions: { target: 'es2022', module: 'commonjs', ignoreDeprecations: '6.0', ...compilerOptions },
      transformers: { before: others.map((other) => other ?? ours).concat(ours) },
    });
    return outputText;
  }

  async function run(code, name = 'out.cjs') {
    writeFiles(dir, { [name]: code });
    return (await succeed(dir, [name])).stdout;
  }

  test.each([
    ['a script under CommonJS', 'function f() {} f();', { module: 'commonjs' }, 'out.cjs'],
    ['a file with only types to import', "import type { A } from './a'; function f() {} f();", {}, 'out.cjs'],
    ['UMD', 'export function f() {} f();', { module: 'umd' }, 'out.cjs'],
    [
      'preserved require',
      "import os = require('os'); function f() { os.EOL; } f();",
      { module: 'preserve' },
      'out.cjs',
    ],
    ['preserved import', 'export function f() {} f();', { module: 'preserve' }, 'out.mjs'],
    ['ESM with only types to export', 'export type A = 1; function f() {} f();', { module: 'esnext' }, 'out.mjs'],
  ])('reaches the runtime from %s', async (_, source, options, name) => {
    await run(compile(source, options), name);
    expect(takeSites(dir)).toEqual(['src/a.ts:1 f ×1']);
  });

  test('markers work with removeComments, and a licence stays on top without it', () => {
    const source = '/*! licence */\n\n// @capture\nexport function f() {\n  // why\n  return 1;\n}';
    expect(compile(source, { removeComments: true }, [], 'other.ts')).toMatch(/site\("f", 4, 1\)/);
    const kept = compile(source, { module: 'esnext' });
    expect(kept).toMatch(/^\/\*! licence \*\/\s*import/);
    expect(kept.match(/\/\/ why/g)).toHaveLength(1);
  });

  test('code that is nested too deeply is left alone, with a warning', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const sum = (terms) => compile(`export const f = async (a) => await a${' + 1'.repeat(terms)};`);
    expect(sum(600)).toContain('__kr');
    expect(sum(1500)).not.toContain('__kr');
    expect(warn.mock.calls).toEqual([[expect.stringContaining('nested too deeply')]]);
    warn.mockRestore();
  });

  test('listed twice, it captures once', () => {
    expect(compile(MAIN, {}, [undefined])).toBe(compile(MAIN));
  });

  test('code compiled down to ES5 runs the same', async () => {
    const source = `class Base { constructor(public n: number) {} }
      class Box extends Base { field = 1; constructor({ n }, ...rest) { super(n); if (rest.length) return; } }
      function find(items) { for (const item of items) { if (items.some(() => item > 1)) return item; } }
      function* count() { try { yield 1; yield 2; } finally { console.log('closed'); } }
      async function load() { try { await Promise.reject(1); } catch { return [...count()]; } }
      load().then((items) => console.log(items, find(items), new Box({ n: 3 }, 0)));`;
    const code = compile(source, { target: 'es5', downlevelIteration: true });
    expect(await run(code)).toBe('closed\n[ 1, 2 ] 2 Box { n: 3, field: 1 }\n');
    expect(takeSites(dir).map((site) => site.split(' ')[1])).toEqual([
      'Base.constructor',
      'Box.constructor',
      'find',
      'count',
      'load',
    ]);
  });

  test('a class inside a captured function keeps its decorator metadata', () => {
    const source = `import { Service, inject } from './service';
      export function make() { @inject class A { constructor(a: Service, b: string) {} } return A; }`;
    const metadata = (code) => /"design:paramtypes", .*/.exec(code)[0];
    const options = { experimentalDecorators: true, emitDecoratorMetadata: true };
    expect(metadata(compile(source, options))).toContain('service_1.Service');
    expect(metadata(compile(source, options))).toBe(metadata(compile(source, options, [], 'other.ts')));
  });
});

describe.concurrent('the snippets of docs/setup.md', () => {
  // The conformance suite has it on TypeScript 5.
  test('ts-patch, which leaves diagnostics and declarations alone', async () => {
    const { plugins } = JSON.parse(snippets('setup.md', 'ts-patch')[0]).compilerOptions;
    const files = { 'src/wrong.ts': 'export const wrong = (a: number) => { const b: string = a; return { b }; };' };
    const dir = project(['typescript-6'], files, {
      plugins,
      declaration: true,
      isolatedModules: true,
      noImplicitReturns: true,
    });
    const build = async (program) => ({
      ...(await node(dir, [program])),
      types: readFileSync(join(dir, 'dist/wrong.d.ts'), 'utf8'),
    });
    const plain = await build('node_modules/typescript/bin/tsc');
    expect(plain.stdout).toContain('TS2322');
    expect(await build('node_modules/ts-patch/bin/tspc.js')).toEqual(plain);
    await succeed(dir, ['dist/main.js']);
    expect(takeSites(dir)).toEqual(DOUBLE);
  });

  test('ts-loader', async () => {
    const dir = project(['typescript-5'], {
      'webpack.config.cjs': snippets('setup.md', 'ts-loader')[0],
      'build.js': `require('webpack')({ ...require('./webpack.config.cjs'), mode: 'none' }, (error, stats) => {
        if (error || stats.hasErrors()) throw error ?? new Error(stats.toString());
      });`,
    });
    await succeed(dir, ['build.js']);
    await succeed(dir, ['dist/main.js']);
    expect(takeSites(dir)).toEqual(DOUBLE);
  });

  test('ts-jest, whose cache follows KRONICLER_ENABLED', async () => {
    const files = {
      'jest.config.json': snippets('setup.md', 'ts-jest')[0],
      'main.test.js': "test('loads', () => expect(require('./src/main.ts').double).toHaveLength(1));",
    };
    const dir = project(['jest'], files, { isolatedModules: true });
    const jest = ['node_modules/jest/bin/jest.js', '--cacheDirectory=cache', '--no-watchman'];
    // ts-jest looks for a transformer from its own folder, which here is a link out of the project.
    const NODE_PATH = join(dir, 'node_modules');
    await succeed(dir, jest, { NODE_PATH, KRONICLER_ENABLED: 'false' });
    await succeed(dir, jest, { NODE_PATH });
    expect(takeSites(dir)).toEqual(DOUBLE);
  });

  test('the Nest CLI, with a controller that serves a request', async () => {
    const files = {
      'nest-cli.json': snippets('setup.md', 'The Nest CLI')[0],
      'src/main.ts': `import { Controller, Get, Injectable, Module, Param, ParseIntPipe } from '@nestjs/common';
        import { NestFactory } from '@nestjs/core';
        import { capture } from 'kronicler';
        @Injectable() class Users { async find(id: number) { return { id }; } }
        @Controller('users') class UsersController {
          constructor(private readonly users: Users) {}
          @Get(':id') @capture({ name: 'show user' })
          async show(@Param('id', ParseIntPipe) id: number) { return await this.users.find(id); }
        }
        @Module({ controllers: [UsersController], providers: [Users] }) class App {}
        NestFactory.create(App, { logger: false }).then(async (app) => {
          await app.listen(0, '127.0.0.1');
          console.log(await (await fetch(\`\${await app.getUrl()}/users/7\`)).text());
          await app.close();
        });`,
    };
    const options = { experimentalDecorators: true, emitDecoratorMetadata: true, noCheck: true, lib: ['es2022'] };
    const dir = project(['nest', 'typescript-5'], files, options);
    await succeed(dir, ['node_modules/@nestjs/cli/bin/nest.js', 'build']);
    expect((await succeed(dir, ['dist/main.js'])).stdout).toBe('{"id":7}\n');
    expect(takeSites(dir)).toEqual([
      'src/main.ts:4 Users.find ×1',
      'src/main.ts:6 UsersController.constructor ×1',
      'src/main.ts:8 show user ×1',
    ]);
  });
});

describe.concurrent('compilers that read a file before Kronicler does', () => {
  // Compiling drops the first two lines.
  const files = { 'src/main.ts': `interface Erased {\n}\n// @capture\n${MAIN}` };
  const modular = { ...files, 'package.json': '{ "type": "module" }' };
  const site = ['src/main.ts:4 double ×1'];

  test.each([
    ['CommonJS', files, () => NODE, ['--', 'node_modules/ts-node/dist/bin.js']],
    ['CommonJS on Node 24', files, () => installNode(24), ['-r', 'ts-node/register']],
    ['an ES module', modular, () => NODE, ['--loader', 'ts-node/esm']],
  ])('ts-node checks %s as written, and sites keep their lines', async (_, sources, findNode, flags) => {
    const dir = project(['typescript-5'], sources, { strict: true });
    const args = [KR, 'run', '--no-warnings', ...flags, 'src/main.ts'];
    expect(await start(findNode(), args, { cwd: dir }).done).toMatchObject({ code: 0, stderr: '' });
    expect(takeSites(dir)).toEqual(site);
  });

  test("with ts-node's loader registered last, the program runs and is told", async () => {
    const loader = "import { register } from 'node:module';\nregister('ts-node/esm', import.meta.url);";
    const dir = project(['typescript-5'], { ...modular, 'loader.js': loader }, { strict: true });
    const { stderr } = await succeed(dir, [KR, 'run', '--no-warnings', '--import', './loader.js', 'src/main.ts']);
    expect(stderr).toMatch(/^kronicler: the files that ts-node loads are not captured/);
  });

  test('under @rollup/plugin-typescript, sites keep their lines', async () => {
    const script = `import typescript from '@rollup/plugin-typescript';
      import kronicler from 'kronicler/rollup';
      import { rollup } from 'rollup';
      const bundle = await rollup({ input: 'src/main.ts', external: /^kronicler/, plugins: [typescript(), kronicler()] });
      await bundle.write({ dir: 'dist', sourcemap: true });
      await import('./dist/main.js');`;
    const dir = project(['bundlers'], { ...modular, 'build.js': script });
    await succeed(dir, ['build.js']);
    expect(takeSites(dir)).toEqual(site);
  });
});

test('on TypeScript 7 it names kr tsc', async () => {
  const { stderr } = await node(project(['typescript-7']), ['-e', "require('kronicler/typescript')()"]);
  expect(stderr).toMatch(/TypeScript 7\.[\d.]+ takes no transformers\. Build with "kr tsc"/);
});
