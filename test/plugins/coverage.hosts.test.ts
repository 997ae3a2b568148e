/** The whole report of each coverage tool, for code that is partly covered, is that of the project without Kronicler. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { linkCompilers } from '../support/compilers.ts';
import { installNode, installPeers } from '../support/peers.ts';
import { KR, krJson, linkPackage, makeProject, NODE, removeFolder, start, writeFiles } from '../support/project.ts';

const TOOLS = {
  c8: '10',
  nyc: '17',
  vitest: '4.1',
  '@vitest/coverage-v8': '4.1',
  '@vitest/coverage-istanbul': '4.1',
  jest: '30',
  '@babel/core': '7',
};
const modules = join(installPeers('coverage', TOOLS), 'node_modules');
const NOTICE = /^kronicler: adding no probes, since \w+ is measuring coverage. KRONICLER_ENABLED=true .*$/gm;

const FUNCTIONS = `function half(n) {
  if (n > 0) {
    return n / 2;
  }
  return n || 0;
}
async function later(n) {
  try {
    return await (n ? half(n) : 0);
  } catch {
    return -1;
  }
}
const twice = (n = 1) => n * 2;
function unused() {
  return 1;
}
`;
const COMMONJS = `${FUNCTIONS}module.exports = { later, twice, unused };\n`;
const MODULE = `${FUNCTIONS}export { later, twice, unused };\n`;
const USE = 'later(twice(2))';

/** Runs the project without Kronicler, and then with the files of `setUp` and the arguments that `true` gives. */
async function compare({ files, setUp = {}, link = () => {}, args, env = {}, runtime = NODE, report = undefined }) {
  const dir = makeProject({ 'package.json': '{}', 'kronicler.config.json': '{ "include": "src/**" }', ...files });
  onTestFinished(() => removeFolder(dir));
  link(dir);
  const run = async (isOn, extra = {}) => {
    for (const folder of ['coverage', '.kronicler_data']) removeFolder(join(dir, folder));
    const { code, stdout, stderr } = await start(runtime, args(isOn), { cwd: dir, env: { ...env, ...extra } }).done;
    expect(code, stdout + stderr).toBe(0);
    return {
      report: report?.(stdout) ?? measured(readFileSync(join(dir, 'coverage/coverage-final.json'), 'utf8')),
      notices: (stdout + stderr).match(NOTICE)?.length ?? 0,
      captured: existsSync(join(dir, '.kronicler_data'))
        ? (await krJson(dir, ['stats'])).functions.map(({ name }) => name).sort()
        : [],
    };
  };
  const plain = await run(false);
  expect(plain.report).toMatch(/src.sum\./);
  writeFiles(dir, setUp);
  const { report: found, ...rest } = await run(true);
  expect(found).toBe(plain.report);
  /** Shows that standing aside was needed, and can be overruled. */
  async function expectInsistingToCount() {
    const insisted = await run(true, { KRONICLER_ENABLED: 'true' });
    expect([insisted.notices, insisted.captured, insisted.report === found]).toEqual([0, CAPTURED, false]);
  }
  return { ...rest, run, expectInsistingToCount };
}

/** Every place and count. A tool's hash of its own input is left out. */
const measured = (json) => JSON.stringify(JSON.parse(json, (key, value) => (key === 'hash' ? undefined : value)));
const tool = (name) => join(modules, name, `bin/${name}.js`);
const LEFT_ALONE = { notices: 1, captured: [] };
const CAPTURED = ['half', 'later', 'twice'];
const REQUIRED = { 'src/sum.js': COMMONJS, 'main.js': `const { later, twice } = require('./src/sum.js'); ${USE};` };

test.each(['c8', 'nyc'])('%s, with the loader, which KRONICLER_ENABLED overrules', async (name) => {
  const result = await compare({
    files: REQUIRED,
    args: (isOn) => [tool(name), '--reporter=json', NODE, ...(isOn ? ['-r', 'kronicler/register'] : []), 'main.js'],
  });
  expect(result).toMatchObject(LEFT_ALONE);
  await result.expectInsistingToCount();
});

test('c8, with kr run and ES modules', async () => {
  const result = await compare({
    files: { 'src/sum.mjs': MODULE, 'main.mjs': `import { later, twice } from './src/sum.mjs'; ${USE};` },
    args: (isOn) => [tool('c8'), '--reporter=json', NODE, ...(isOn ? [KR, 'run'] : []), 'main.mjs'],
  });
  expect(result).toMatchObject(LEFT_ALONE);
});

test('c8, around a build and its run', async () => {
  const build = (plugins) => `require('esbuild').build({
    entryPoints: ['main.js'], bundle: true, platform: 'node', sourcemap: true, outfile: 'out.js', plugins: [${plugins}],
  }).then(() => require('./out.js'));`;
  const result = await compare({
    files: { ...REQUIRED, 'build.js': build('') },
    setUp: { 'build.js': build("require('kronicler/esbuild')()") },
    link: (dir) => linkPackage(dir, 'esbuild'),
    args: () => [tool('c8'), '--reporter=json', '--exclude=build.js', NODE, 'build.js'],
  });
  expect(result).toMatchObject(LEFT_ALONE);
});

test.each([
  [20, () => NODE, ['--test']],
  [24, () => installNode(24), ['--test']],
  [24, () => installNode(24), ['--test', '--test-isolation=none']],
])('the test runner of Node %i', async (_, runtime, flags) => {
  const result = await compare({
    files: {
      'src/sum.js': COMMONJS,
      'sum.test.js': `const { later, twice } = require('./src/sum.js'); require('node:test')(() => ${USE});`,
    },
    runtime: runtime(),
    args: (isOn) => [
      ...(isOn ? ['-r', 'kronicler/register'] : []),
      ...flags,
      '--experimental-test-coverage',
      '--test-reporter=lcov',
    ],
    report: (lcov) => /^SF:src.*?^end_of_record/ms.exec(lcov)[0],
  });
  expect([result.notices > 0, result.captured]).toEqual([true, []]);
});

test.each(['v8', 'istanbul'])("Vitest's %s provider, outside whose files calls are captured", async (provider) => {
  const config = (plugins) => `import kronicler from 'kronicler/vite'; export default { plugins: [${plugins}] };`;
  const result = await compare({
    files: {
      'vite.config.mjs': config(''),
      'src/sum.mjs': MODULE,
      'src/other.mjs': 'export function other() {}',
      'sum.test.mjs': `import { test } from 'vitest'; import { other } from './src/other.mjs';
        import { later, twice } from './src/sum.mjs'; test('sum', () => other(${USE}));`,
    },
    setUp: { 'vite.config.mjs': config('kronicler()') },
    link: (dir) =>
      ['vitest', `@vitest/coverage-${provider}`].map((name) => linkPackage(dir, name, join(modules, name))),
    runtime: installNode(22),
    args: () => [
      join(modules, 'vitest/vitest.mjs'),
      'run',
      ...['enabled', `provider=${provider}`, 'include=src/sum.*', 'reporter=json'].map((each) => `--coverage.${each}`),
    ],
  });
  expect(result).toMatchObject({ notices: 1, captured: ['other'] });
});

const JEST = { cacheDirectory: 'cache', coverageReporters: ['json'], collectCoverage: true, watchman: false };
const JEST_TEST = `const { later, twice } = require('./src/sum'); test('sum', async () => { await ${USE}; });`;
const inJest = { link: (dir) => linkCompilers(dir, 'jest'), args: () => ['node_modules/jest/bin/jest.js'] };

test("Jest's babel provider, under which the Babel plugin captures; and its v8 provider, from the same cache", async () => {
  const jest = (coverageProvider) => ({
    ...inJest,
    files: {
      'jest.config.json': JSON.stringify({ ...JEST, coverageProvider }),
      'src/sum.js': COMMONJS,
      'sum.test.js': JEST_TEST,
    },
    setUp: { 'babel.config.json': '{ "plugins": ["kronicler/babel"] }' },
  });
  expect(await compare(jest('babel'))).toMatchObject({ notices: 0, captured: CAPTURED });
  const result = await compare(jest('v8'));
  expect(result).toMatchObject(LEFT_ALONE);
  await result.expectInsistingToCount();
  expect(await result.run(true)).toMatchObject(LEFT_ALONE);
});

test.each(['babel', 'v8'])("Jest's %s provider, with ts-jest", async (coverageProvider) => {
  const config = (before) =>
    JSON.stringify({
      ...JEST,
      coverageProvider,
      transform: { '\\.ts$': ['ts-jest', { astTransformers: { before } }] },
    });
  const result = await compare({
    ...inJest,
    files: {
      'jest.config.json': config([]),
      'tsconfig.json': '{ "compilerOptions": { "target": "es2022", "module": "commonjs", "isolatedModules": true } }',
      'src/sum.ts': MODULE,
      'sum.test.js': JEST_TEST,
    },
    setUp: { 'jest.config.json': config(['<rootDir>/node_modules/kronicler/dist/typescript.cjs']) },
  });
  expect(result).toMatchObject(LEFT_ALONE);
  await result.expectInsistingToCount();
});
