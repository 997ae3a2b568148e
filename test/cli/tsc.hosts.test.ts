/** `kr tsc` against tsc itself. The conformance suite has what the probes do. */
import { existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { compilerProject, TSC_OPTIONS } from '../support/compiler-project.ts';
import { KR, kr, NODE, node, start, writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { takeSites } from '../support/stored-sites.ts';

const tsconfig = (options = {}, rest = {}) =>
  JSON.stringify({ compilerOptions: { ...TSC_OPTIONS, ...options }, include: ['src'], ...rest });
const MAIN = '// @capture\nexport function double(n: number) {\n  return n * 2;\n}\ndouble(2);\n';
const WRONG = 'export const wrong: string = 1;\n';

describe.concurrent.each(['typescript-5', 'typescript-6', 'typescript-7'])('%s', (set) => {
  function project(files) {
    const dir = compilerProject([set], { 'tsconfig.json': tsconfig(), 'src/main.ts': MAIN, ...files });
    const read = (file) => readFileSync(join(dir, file), 'utf8');
    return {
      dir,
      read,
      hasProbes: (file = 'dist/main.js') => read(file).includes('kronicler/runtime'),
      tsc: (...args) => node(dir, ['node_modules/typescript/bin/tsc', ...args]),
      async build(args = [], env = {}) {
        expect(await kr(dir, ['tsc', ...args], env)).toMatchObject({ code: 0, stdout: '', stderr: '' });
      },
    };
  }

  test("diagnostics, exit codes and declarations are tsc's", async () => {
    const { dir, tsc, read, hasProbes } = project({ 'src/wrong.ts': WRONG });
    const held = ['-p', '.', '--noEmitOnError'];
    expect(await kr(dir, ['tsc', ...held])).toEqual(await tsc(...held));
    expect(existsSync(join(dir, 'dist'))).toBe(false);

    const args = ['--pretty', '--declaration', '--listEmittedFiles'];
    const plain = { ...(await tsc(...args)), types: read('dist/main.d.ts') };
    expect(plain.code).toBe(2);
    expect({ ...(await kr(dir, ['tsc', ...args])), types: read('dist/main.d.ts') }).toEqual(plain);
    expect(hasProbes()).toBe(true);

    // What tsc holds back stays as it was.
    const before = read('dist/main.js');
    writeFiles(dir, { 'src/main.ts': MAIN.replace('* 2', '* 3') });
    await kr(dir, ['tsc', ...held]);
    expect(read('dist/main.js')).toBe(before);
    for (const wrong of [['--nonsense'], ['-p', 'missing']]) {
      expect(await kr(dir, ['tsc', ...wrong])).toEqual(await tsc(...wrong));
    }
  });

  test('a disabled build needs no parser', async () => {
    const { build, tsc, read } = project({});
    await build([], { KRONICLER_ENABLED: '0', NODE_OPTIONS: '--no-addons' });
    const built = read('dist/main.js');
    await tsc();
    expect(built).toBe(read('dist/main.js'));
  });

  test('the plugin is found in UTF-16, through a reference and what that extends', async () => {
    const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
    const plugins = [{ transform: 'kronicler/typescript', include: ['src/**'] }];
    const { build, hasProbes } = project({
      'tsconfig.json': utf16('{ "files": [], "references": [{ "path": "app.json" }] }'),
      'package.json': utf16('{ "type": "module" }'),
      'app.json': utf16('{ "extends": "./base.json" }'),
      'base.json': utf16(tsconfig({ plugins, composite: true })).swap16(),
      'src/main.ts': 'export function unmarked() {}\n',
    });
    await build(['-b']);
    expect(hasProbes()).toBe(true);
  });

  test("the docs' script, with inline maps that lead to a UTF-16 source", async () => {
    const source = "export const fail = (é: string): never => { throw new Error(é); };\nfail('x');\n";
    const { dir, read, build } = project({
      'tsconfig.json': tsconfig({ inlineSourceMap: true, inlineSources: true }),
      'src/main.ts': Buffer.from(`\uFEFF${source}`, 'utf16le'),
    });
    const script = JSON.parse(snippets('setup.md', 'tsc')[0]).scripts.build;
    await build(script.replaceAll('"', '').split(' ').slice(2));
    const { stderr } = await node(dir, ['--enable-source-maps', 'dist/main.js']);
    expect(stderr).toContain(`src/main.ts:1:${source.indexOf('new') + 1})`);
    expect(takeSites(dir)).toEqual(['src/main.ts:1 fail ×1']);
    const map = JSON.parse(Buffer.from(read('dist/main.js').split('base64,')[1], 'base64').toString());
    expect(map).toMatchObject({ sources: ['../src/main.ts'], sourcesContent: [source] });
  });

  test('-b builds references, skips what is up to date, and follows the settings', async () => {
    const { dir, tsc, build, hasProbes } = project({
      'tsconfig.json': '{ "files": [], "references": [{ "path": "app" }] }',
      'kronicler.config.json': '{ "include": "*/src/**" }',
      'lib/package.json': '{ "type": "module" }',
      'lib/tsconfig.json': tsconfig({ composite: true }),
      'lib/src/index.ts': 'export const enum Size { Big = 9 }\nexport const one = () => 1;\n',
      'app/tsconfig.json': tsconfig({}, { references: [{ path: '../lib' }] }),
      'app/src/index.ts':
        "import { one, Size } from '../../lib/dist/index.js';\nconst two = () => one() + Size.Big;\ntwo();\n",
    });
    const outputs = ['lib/dist/index.js', 'app/dist/index.js'];
    const times = () => outputs.map((file) => statSync(join(dir, file)).mtimeMs);
    await build(['-b']);
    await node(dir, ['app/dist/index.js']);
    expect(takeSites(dir)).toEqual(['app/src/index.ts:2 two ×1', 'lib/src/index.ts:2 one ×1']);
    const built = times();
    await build(['-b']);
    expect(times()).toEqual(built);

    await tsc('-b');
    expect(outputs.map(hasProbes)).toEqual([false, false]);
    await build(['--build', 'app']);
    expect(outputs.map(hasProbes)).toEqual([true, true]);
    await build(['-b'], { KRONICLER_ENABLED: 'false' });
    expect(outputs.map(hasProbes)).toEqual([false, false]);
  });

  test("an incremental build follows the tsconfig's entry", async () => {
    const withEntry = (include) =>
      tsconfig({
        incremental: true,
        tsBuildInfoFile: 'state',
        plugins: [{ transform: 'kronicler/typescript', include }],
      });
    const { dir, build, hasProbes } = project({
      'tsconfig.json': withEntry('src'),
      'src/main.ts': 'export function f() {}',
    });
    await build();
    expect(hasProbes()).toBe(true);
    writeFiles(dir, { 'tsconfig.json': withEntry('lib') });
    await build();
    expect(hasProbes()).toBe(false);
  });

  test.each([[['--watch']], [['-b', '--watch']]])('%j keeps the probes through edits and new files', async (args) => {
    const { dir, read, hasProbes } = project({});
    const { child, printed, done } = start(NODE, [KR, 'tsc', ...args], { cwd: dir });
    // tsc 7 can compile a file between its creation and its first write, and then take it for up to date.
    const save = (file, text) => {
      writeFiles(dir, { draft: text });
      renameSync(join(dir, 'draft'), join(dir, file));
    };
    const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 700 });
    try {
      await printed('Found 0 errors');
      expect(hasProbes()).toBe(true);
      // tsc announces its first build before it watches the folder, so a new file has to wait for the second.
      await soon(() => {
        if (!read('dist/main.js').includes('twice')) save('src/main.ts', MAIN.replaceAll('double', 'twice'));
        expect(read('dist/main.js')).toContain('site("twice"');
      });
      save('src/added.ts', MAIN + WRONG);
      await printed('Found 1 error');
      expect([hasProbes(), hasProbes('dist/added.js')]).toEqual([true, true]);
    } finally {
      child.kill();
    }
    expect((await done).stderr).toBe('');
  });
});
