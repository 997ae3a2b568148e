/** Installations in which the parser is hard to load, or missing. */
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { installNode, installPeers } from '../support/peers.ts';
import { makeFolder, NODE, node, REGISTRY_TRUST, ROOT, removeFolder, start } from '../support/project.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const GREET = "// @capture\nfunction greet() { console.log('hello'); }\ngreet();";

describe('under Yarn PnP', () => {
  const dir = makeFolder({
    'package.json': JSON.stringify({
      type: 'module',
      dependencies: { kronicler: 'file:./kronicler.tgz', '@babel/core': '7', webpack: '5' },
    }),
    'yarn.lock': '',
    'src/main.js': `${GREET}\nimport './old.cjs';`,
    'src/old.cjs': GREET,
    'bundle.cjs': `const plugins = [require('kronicler/webpack')()];
      require('webpack')({ mode: 'none', target: 'node', entry: './src/old.cjs', output: { filename: 'main.cjs' }, plugins },
        () => require('./dist/main.cjs'));`,
    'compile.cjs': `const { code } = require('@babel/core').transformFileSync('src/old.cjs', { plugins: ['module:kronicler/babel'] });
      eval(code);`,
  });
  afterAll(() => removeFolder(dir));
  const yarn = (program, args, env = {}) => {
    const script = join(
      installPeers('yarn', { '@yarnpkg/cli-dist': '4' }),
      'node_modules/@yarnpkg/cli-dist/bin/yarn.js',
    );
    const PATH = dirname(program) + delimiter + process.env.PATH;
    const own = { YARN_ENABLE_TELEMETRY: '0', YARN_GLOBAL_FOLDER: join(dir, '.global'), NODE_NO_WARNINGS: '1', PATH };
    return start(program, [script, ...args], { cwd: dir, env: { ...own, ...env } }).done;
  };

  beforeAll(async () => {
    const packed = ['package.json', 'dist', 'swc'];
    symlinkSync(ROOT, join(dir, 'package'));
    execFileSync('tar', ['-czf', 'kronicler.tgz', ...packed.map((name) => `package/${name}`)], { cwd: dir });
    rmSync(join(dir, 'package'));
    const YARN_NPM_REGISTRY_SERVER = execFileSync('npm', ['config', 'get', 'registry'], { encoding: 'utf8' }).trim();
    const env = { ...REGISTRY_TRUST, YARN_NPM_REGISTRY_SERVER, YARN_NPM_MINIMAL_AGE_GATE: '0' };
    const { code, stdout } = await yarn(NODE, ['install', '--no-immutable'], env);
    expect(code, stdout).toBe(0);
  }, 200_000);

  test.each([20, 22, 24, 26])('Node %i captures', async (major) => {
    const program = major === 20 ? NODE : installNode(major);
    for (const args of [
      ['kr', 'run', 'src/main.js'],
      ['node', '--import', 'kronicler/register', 'src/main.js'],
    ]) {
      expect(await yarn(program, args)).toMatchObject({ code: 0, stdout: 'hello\nhello\n', stderr: '' });
      expect(await takeCalls(dir)).toEqual({ 'src/main.js:2 greet': 1, 'src/old.cjs:2 greet': 1 });
    }
  });

  test.each(['compile.cjs', 'bundle.cjs'])('so does the plugin that %s requires', async (script) => {
    expect(await yarn(NODE, ['node', script])).toMatchObject({ code: 0, stdout: 'hello\n', stderr: '' });
    expect(await takeCalls(dir)).toEqual({ 'src/old.cjs:2 greet': 1 });
  });
});

describe('with no parser installed', () => {
  const BUILDS = {
    esbuild: `const { outputFiles } = await (await import('esbuild')).build({ entryPoints: files, outdir: 'out', write: false, plugins: [plugin()] });
      console.log(outputFiles[0].text);`,
    rolldown: `const { output } = await (await import('rolldown')).build({ input: files, write: false, plugins: [plugin()] });
      console.log(output[0].code);`,
    vite: `const { output } = await (await import('vite')).build({ logLevel: 'warn', plugins: [plugin()], build: { ssr: true, write: false, rolldownOptions: { input: files } } });
      console.log(output[0].code);`,
    typescript: `const { default: ts } = await import('typescript');
      for (const fileName of files) console.log(ts.transpileModule(${JSON.stringify(GREET)}, { fileName, transformers: { before: [plugin()] } }).outputText);`,
    register: "for (const file of files) await import('./' + file);",
  };

  test.for(Object.keys(BUILDS))(
    '%s says so once, and does not look for it when switched off',
    async (name, context) => {
      const script = `const { default: plugin } = await import('kronicler/${name}'), files = ['a.js', 'b.js'];\n${BUILDS[name]}`;
      const files = { 'a.js': GREET, 'b.js': GREET, 'build.js': script.replaceAll('@capture', '\\x40capture') };
      const dir = installedProject(context, files, name === 'register' ? [] : [name]);
      rmSync(join(dir, 'node_modules/oxc-parser'));
      const worked = { code: 0, stdout: expect.stringContaining('hello') };
      const stderr = expect.stringMatching(/^kronicler: [^\n]*oxc-parser is not installed[^\n]*\n$/);
      expect(await node(dir, ['build.js'])).toMatchObject({ ...worked, stderr });
      expect(await node(dir, ['build.js'], { KRONICLER_ENABLED: 'false' })).toMatchObject({ ...worked, stderr: '' });
    },
  );

  test('kr doctor names the cause', async (context) => {
    const dir = installedProject(context, { 'a.js': GREET });
    rmSync(join(dir, 'node_modules/oxc-parser'));
    const { code, stdout } = await node(dir, ['node_modules/kronicler/dist/kr.mjs', 'doctor', '--json']);
    expect(JSON.parse(stdout).findings).toContainEqual(expect.objectContaining({ code: 'no-parser' }));
    expect(code).toBe(1);
  });
});
