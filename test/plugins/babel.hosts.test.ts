/** What is peculiar to Babel. The conformance suite has what the probes do. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { compilerProject, succeed } from '../support/compiler-project.ts';
import { writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { takeSites } from '../support/stored-sites.ts';

const [CONFIG] = snippets('setup.md', 'Babel');
const APP = {
  'package.json': '{ "name": "app" }',
  'babel.config.json': CONFIG,
  'src/sum.js': 'exports.sum = function sum(a, b) {\n  return a + b;\n};\nexports.one = () => 1;\n',
  'main.js': "const { sum, one } = require('./src/sum.js');\nconsole.log(sum(one(), 2));\n",
};
const BOTH = ['src/sum.js:1 sum ×1', 'src/sum.js:4 one ×1'];
const OFF = { KRONICLER_ENABLED: 'false' };

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

function project(set, files = {}) {
  return compilerProject([set], { ...APP, ...files });
}

describe.each(['babel-7', 'babel-8'])('%s', (set) => {
  const dir = project(set);
  const babel = createRequire(join(dir, 'main.js'))('@babel/core');
  const compile = (code, options = {}) =>
    babel.transformSync(code, { cwd: dir, filename: 'src/a.js', ...options }).code;

  test('one process follows the config file and the environment', () => {
    const code = 'export function first() {}\nexport function second() {}';
    const names = () => [...compile(code).matchAll(/site\("(\w+)", \d/g)].map((match) => match[1]);
    expect(names()).toEqual(['first', 'second']);
    writeFiles(dir, { 'kronicler.config.json': '{ "functions": "second" }' });
    expect(names()).toEqual(['second']);
    vi.stubEnv('KRONICLER_ENABLED', 'off');
    expect(names()).toEqual([]);
    writeFiles(dir, { 'kronicler.config.json': '{}' });
  });

  test('a wrong option fails the build, and a stray marker warns', () => {
    const plugins = [['kronicler/babel', { inclde: 'src' }]];
    expect(() => compile('', { configFile: false, plugins })).toThrow(/kronicler\/babel: .*Did you mean "include"/);
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    compile('\n// @capture\nconst a = 1;');
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^kronicler: src\/a.js:2: @capture is attached to no/)]]);
  });

  test('comments stay with their code, and a second pass adds nothing', () => {
    const once = compile('/*! licence */\nexport function f(a) {\n  // why\n  return /* @__PURE__ */ a();\n}');
    expect(once).toMatch(/^\/\*! licence \*\/\s*import/);
    expect(once).toMatch(/\/\/ why\s+__kr_r = \/\* @__PURE__ \*\/ ?a\(\)/);
    expect(compile(once)).toBe(once);
  });

  test('parsing alone, as a linter does, shows no probes', () => {
    const { program } = babel.parseSync('function f() {}', { cwd: dir, filename: 'src/a.js' });
    expect(program.body.map(({ body }) => body.body)).toEqual([[]]);
  });

  test('a tree that is not that of the text is left alone, with a warning', () => {
    const options = { cwd: dir, filename: 'src/a.js' };
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const tree = babel.parseSync('function other() { return 12345; }', options);
    expect(babel.transformFromAstSync(tree, 'function f() { return 1; }', options).code).not.toContain('__kr');
    expect(warn.mock.calls[0][0]).toContain('src/a.js: nothing is captured');
  });

  test('code compiled down to ES5 runs the same', async () => {
    const source = `class Base { constructor(n) { this.n = n; } }
      class Box extends Base { field = 1; constructor({ n }, ...rest) { super(n); if (rest.length) return; } }
      function find(items) { for (const item of items) { if (items.some(() => item > 1)) return item; } }
      function* count() { try { yield 1; yield 2; } finally { console.log('closed'); } }
      async function load() { try { await Promise.reject(1); } catch { return [...count()]; } }
      load().then((items) => console.log(items, find(items), new Box({ n: 3 }, 0)));`;
    const presets = [['@babel/preset-env', { targets: 'ie 11', modules: 'commonjs' }]];
    writeFiles(dir, { 'es5.js': compile(source, { presets }) });
    expect((await succeed(dir, ['es5.js'])).stdout).toBe('closed\n[ 1, 2 ] 2 Box { n: 3, field: 1 }\n');
    expect(takeSites(dir).map((site) => site.split(' ')[1])).toEqual([
      'Base.constructor',
      'Box.constructor',
      'find',
      'count',
      'load',
    ]);
  });
});

describe.concurrent('tools built on Babel', () => {
  test('Flow', async () => {
    const dir = project('babel-7', {
      '.babelrc': '{ "presets": ["@babel/preset-flow"] }',
      'src/typed.js': `// @flow
        import typeof Thing from './thing';
        export type Pair<+T> = {| a: ?T |};
        declare function hidden(a: number): string;
        class Box<T> { +value: T; read(fallback?: T): ?T { return (this.value: any) ?? fallback; } }
        const wrap = <T>(a: T): {|
          a: T |} => ({ a });
        console.log(wrap<number>(new Box().read(4)));`,
    });
    const { stderr } = await succeed(dir, ['node_modules/@babel/cli/bin/babel.js', 'src/typed.js', '-o', 'typed.mjs']);
    expect(stderr).toBe('');
    writeFiles(dir, { 'typed.cjs': readFileSync(join(dir, 'typed.mjs')) });
    expect((await succeed(dir, ['typed.cjs'])).stdout).toBe('{ a: 4 }\n');
    expect(takeSites(dir)).toEqual(['src/typed.js:5 Box.read ×1', 'src/typed.js:6 wrap ×1']);
  });

  /** `build` must leave the program's calls in the store. Its flag is for the build alone. */
  async function followsSettings(dir, build) {
    await build(OFF);
    expect(takeSites(dir)).toEqual([]);
    await build({});
    expect(takeSites(dir)).toEqual(BOTH);
    writeFiles(dir, { 'kronicler.config.json': '{ "functions": "one" }' });
    await build({});
    expect(takeSites(dir)).toEqual(BOTH.slice(1));
  }

  test("@babel/register's cache follows the settings", async () => {
    const dir = project('babel-7');
    const cache = { BABEL_CACHE_PATH: join(dir, 'cache.json') };
    await followsSettings(dir, (env) => succeed(dir, ['-r', '@babel/register', 'main.js'], { ...env, ...cache }));
    expect(readFileSync(cache.BABEL_CACHE_PATH, 'utf8')).toContain('sum.js');
  });

  test("babel-loader's cache follows the settings", async () => {
    const dir = project('babel-7', {
      'build.js': `require('webpack')({
        mode: 'none', target: 'node', entry: './main.js', externals: { 'kronicler/runtime': 'commonjs kronicler/runtime' },
        module: { rules: [{ test: /\\.js$/, loader: 'babel-loader', options: { cacheDirectory: __dirname + '/cache' } }] },
      }, (error, stats) => { if (error || stats.hasErrors()) throw error ?? new Error(stats.toString()); });`,
    });
    await followsSettings(dir, async (env) => {
      await succeed(dir, ['build.js'], env);
      await succeed(dir, ['dist/main.js']);
    });
  });

  test("babel-jest's cache follows the settings, and coverage is as without probes", async () => {
    const dir = project('jest', {
      'jest.config.json': '{ "cacheDirectory": "cache", "coverageReporters": ["json-summary"] }',
      'sum.test.js': "const { sum, one } = require('./src/sum.js');\ntest('sum', () => expect(sum(one(), 2)).toBe(3));",
    });
    writeFiles(dir, {
      'src/mock.test.js': `jest.mock('./sum.js', () => ({ sum() { return 0; } }));
        test('a function in a factory', () => expect(require('./sum.js').sum).toHaveLength(0));`,
    });
    const coverage = new Set();
    await followsSettings(dir, async (env) => {
      await succeed(dir, ['node_modules/jest/bin/jest.js', '--coverage', '--no-watchman'], env);
      coverage.add(readFileSync(join(dir, 'coverage/coverage-summary.json'), 'utf8'));
    });
    expect(coverage.size).toBe(1);
  });
});
