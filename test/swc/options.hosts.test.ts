/** The plugin reads its options, the config file and the environment as packages/config does. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { afterAll, expect, test } from 'vitest';
import { krJson, makeProject, node, ROOT, removeFolder, writeFiles } from '../support/project.ts';
import { SWC_VERSIONS } from '../support/swc-peers.ts';
import { compile, compileIn, expectedOf, type Request } from './compile.ts';

const CONFIG = 'kronicler.config.json';
const text = 'export function a() { return 1; }\nexport function b() { return 2; }\n';
const dir = makeProject();
afterAll(() => removeFolder(dir));

const withConfig = (content, more = {}): Request => ({ text, files: { [CONFIG]: content }, ...more });

function messageOf({ plugin, files }: Request) {
  writeFiles(dir, files);
  try {
    loadSettings(plugin, { cwd: dir, environment: {}, origin: 'kronicler/swc' });
  } catch (error) {
    return error.message;
  }
  throw new Error(`packages/config accepts ${JSON.stringify([plugin, files])}`);
}

test('wrong options and broken config files fail the build with the usual message', async () => {
  const wrong = [
    ...[{ inclde: 'a' }, { maxSize: 1 }, { cpu: true }, { include: ['a', 3] }, { enabled: 'no' }, { settle: {} }],
    ...[{}, [3], [{}], [{ include: 'a', warmup: 1.5 }], [{ include: 'a', name: 'x' }], [{ include: 'a', arg: 1 }]].map(
      (rules) => ({ rules }),
    ),
  ];
  const broken = [
    ...[
      '[]',
      '{ include: 1 }',
      "{ 'include': 1 }",
      '{\r\n "include": "src\\new" }',
      '{ "include": "a" "b" }',
      '/* open',
    ],
    ...[
      '{ "a": 01 }',
      '{ "enabled": true, "enabled": true }',
      '{ "root": "." }',
      '{ "include": "a',
      '{} x',
      '['.repeat(70),
    ],
    Buffer.from('// caf\u00e9\n{ "include": "caf\u00e9/**" }', 'latin1'),
  ];
  const requests = [
    ...[...wrong, ['src'], { ship: {} }].map((plugin) => withConfig('', { plugin })),
    ...[...wrong.map((options) => JSON.stringify(options, null, 2)), ...broken].map((content) => withConfig(content)),
  ];
  const results = await compileIn(dir, '1.16', requests);
  for (const [index, request] of requests.entries()) {
    expect(results[index].printed).toEqual([messageOf(request)]);
    expect(results[index].error).toContain('failed to invoke plugin');
  }
});

test('the environment outranks the options, and those the config file, however it is saved', async () => {
  const config = '// caf\u00e9\n{ "$schema": "x", "include": ["src/**",], "excludeFunctions": "b", /* last */ }';
  const utf16 = Buffer.from(`\uFEFF${config}`, 'utf16le');
  const saved = [config, `\uFEFF${config}`, Buffer.from(config, 'latin1'), utf16, Buffer.from(utf16).swap16()];
  const requests = [
    ...saved.map((content) => withConfig(content)),
    withConfig('{ "include": "src", "ship": { "otlp": "http://localhost:4318" } }'),
    withConfig(config, { plugin: { include: 'lib' } }),
    withConfig(config, { plugin: { excludeFunctions: 'a' } }),
    withConfig(config, { env: { KRONICLER_ENABLED: ' "Off"' } }),
    withConfig(config, { plugin: { enabled: false }, env: { KRONICLER_ENABLED: 'YES' } }),
    withConfig(config, { plugin: { include: 'lib' }, env: { KRONICLER_INCLUDE: 'x, {src,y}/*.ts' } }),
    withConfig(config, { env: { KRONICLER_EXCLUDE: '**/a.*' } }),
  ];
  const results = await compileIn(dir, '1.16', requests);
  expect(results.map(({ sites }) => sites.length)).toEqual([1, 1, 1, 1, 1, 2, 0, 0, 0, 1, 1, 0]);
  for (const [index, request] of requests.entries()) {
    writeFiles(dir, request.files);
    expect(results[index].sites).toEqual(expectedOf(request, dir).sites);
  }
});

test('kronicler/swc-config passes on the config file and the environment, which the plugin then need not see', async () => {
  const rules = [{ include: 'src/**', functions: 'b', args: 'shapes', warmup: 2 }];
  const request = { text, plugin: { excludeFunctions: 'c' } };
  const environments = [{}, { KRONICLER_INCLUDE: 'src' }, { KRONICLER_ENABLED: 'false' }];
  writeFiles(dir, { [CONFIG]: JSON.stringify({ rules }) });
  const requests = [];
  for (const env of environments) {
    const entry = `JSON.stringify(require('kronicler/swc-config')(${JSON.stringify(request.plugin)}))`;
    const [name, plugin] = JSON.parse((await node(dir, ['-p', entry], env)).stdout);
    expect(name).toBe('kronicler/swc');
    requests.push({ text, file: join(dir, 'src/a.ts'), plugin });
  }
  const sites = (await compile('1.16', requests)).map((result) => result.sites);
  expect(sites.map(({ length }) => length)).toEqual([1, 2, 0]);
  expect(sites).toEqual(environments.map((env) => expectedOf({ ...request, env }, dir).sites));
});

test('it knows every option of the schema', async () => {
  const keys = Object.keys(JSON.parse(readFileSync(join(ROOT, 'schema.json'), 'utf8')).properties);
  const results = await compileIn(
    dir,
    '1.16',
    keys.map((key) => withConfig(`{ "${key}": null }`)),
  );
  expect(results.flatMap(({ printed }) => printed).join('\n')).not.toContain('unknown option');
});

test.concurrent.for(SWC_VERSIONS)('SWC %s takes a file that shows no layout, minified and as ES5', async (version) => {
  const project = makeProject();
  try {
    const program =
      'const twice = (x) => x * 2, sum = (...all) => all.reduce((a, b) => a + twice(b), 0); console.log(sum(1, 2));';
    const request = { text: program, file: 'a.js', plugin: { include: '**', anonymous: true } };
    const minify = { compress: { toplevel: true }, mangle: { toplevel: true } };
    const results = await compileIn(project, version, [request, { ...request, jsc: { target: 'es5', minify } }]);
    expect(results[0].sites).toEqual(expectedOf(request).sites);
    for (const { code } of results) {
      writeFiles(project, { 'a.js': code });
      expect(await node(project, ['a.js'])).toMatchObject({ stdout: '6\n', stderr: '' });
    }
    const { functions } = await krJson(project, ['stats']);
    expect(Object.fromEntries(functions.map(({ name, calls }) => [name, calls]))).toEqual({
      twice: 4,
      sum: 2,
      'sum.<anonymous>': 4,
    });
  } finally {
    removeFolder(project);
  }
});

test('decorators are compiled away even when it is off, and a module read as a script is reported', async () => {
  const decorated = "import { capture } from 'kronicler';\nexport class A { @capture({ name: 'x' }) m() {} }";
  const [first, lowered, script, wrongLayout] = await compile('1.16', [
    { text: decorated, plugin: { enabled: false }, runPluginFirst: true },
    { text: decorated, plugin: { enabled: false } },
    { text: '// @capture\nfunction f() {}', file: 'a.js', swc: { isModule: 'unknown' } },
    { text: 'export const f = () => 1;', plugin: { include: '**', swc: '1.15' } },
  ]);
  for (const { code } of [first, lowered]) expect(code).not.toMatch(/kronicler|capture|__kr/);
  expect(script.printed).toEqual([expect.stringMatching(/^kronicler: a\.js:1: SWC reads this module as a script/)]);
  expect(wrongLayout.error).toContain('failed to deserialize');
});
