/** The plugin is a second implementation of packages/transform, and must choose and name the same sites. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { compilerModules } from '../support/compilers.ts';
import { krJson, makeProject, node, ROOT, removeFolder, writeFiles } from '../support/project.ts';
import { compile, compileIn, expectedOf, type Request } from './compile.ts';
import * as sources from './sources.ts';

const EVERYTHING = { include: '**', anonymous: true };
const LOWERINGS = {
  'run first': { runPluginFirst: true, jsc: { transform: { decoratorVersion: '2022-03' } } },
  'legacy decorators': {
    jsc: { transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false } },
  },
  '2022 decorators': { jsc: { transform: { decoratorVersion: '2022-03' } } },
  '2023 decorators': { jsc: { transform: { decoratorVersion: '2023-11' } } },
};
const FILES: Record<string, Request> = {
  markers: { text: sources.MARKERS, file: 'src/a.js' },
  jsx: { text: sources.JSX, file: 'src/a.jsx' },
  types: { text: sources.TYPES },
  decorators: { text: sources.DECORATORS },
  'standard decorators': { text: sources.STANDARD_DECORATORS },
  sloppy: { text: sources.SLOPPY, file: 'src/a.cjs', swc: { isModule: false } },
};

function expectSame(result, request: Request) {
  expect(result.error).toBeUndefined();
  expect({ sites: result.sites, printed: result.printed }, JSON.stringify([request.file, request.plugin])).toEqual(
    expectedOf(request),
  );
}

describe.concurrent.for(['1.15', '1.16'])('in SWC %s', (version) => {
  const cases = Object.entries(FILES).flatMap(([name, file]) =>
    Object.entries(LOWERINGS)
      .filter(([lowering]) => name !== 'standard decorators' || lowering !== 'legacy decorators')
      .flatMap(([lowering, options]) =>
        [{}, EVERYTHING].map((plugin) => ({
          title: `${name}, ${lowering}, ${'include' in plugin ? 'by glob' : 'by marker'}`,
          request: { ...file, ...options, plugin },
        })),
      ),
  );
  let results: unknown[];
  beforeAll(async () => {
    results = await compile(
      version,
      cases.map(({ request }) => request),
    );
  });
  for (const [index, { title, request }] of cases.entries()) test(title, () => expectSame(results[index], request));
});

async function expectAllSame(requests: Request[]) {
  const results = await compile('1.16', requests);
  for (const [index, request] of requests.entries()) expectSame(results[index], request);
  return results.flatMap(({ sites }) => sites).length;
}

test.concurrent('on every function of RxJS', async () => {
  const rxjs = join(compilerModules('nest'), 'rxjs/src');
  const paths = readdirSync(rxjs, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));
  const requests = paths.map((file) => ({ text: readFileSync(join(rxjs, file), 'utf8'), file, plugin: EVERYTHING }));
  expect(await expectAllSame(requests)).toBeGreaterThan(900);
});

test.concurrent('on every function of the TypeScript compiler, whose output is unchanged', async ({
  onTestFinished,
}) => {
  const original = join(ROOT, 'node_modules/typescript/lib/typescript.js');
  const text = readFileSync(original, 'utf8');
  const request = { text, file: 'typescript.cjs', plugin: EVERYTHING, swc: { isModule: false } };
  const dir = makeProject({ 'input.ts': sources.TYPES + sources.DECORATORS });
  onTestFinished(() => removeFolder(dir));
  const [result] = await compileIn(dir, '1.16', [request]);
  expectSame(result, request);
  expect(result.sites.length).toBeGreaterThan(20_000);

  writeFiles(dir, { 'typescript.cjs': result.code });
  const transpile = `require(process.argv[1]).transpile(fs.readFileSync('input.ts', 'utf8'), { target: 2 })`;
  const plain = await node(dir, ['-p', transpile, original]);
  expect(plain.stdout).toContain('__esDecorate');
  expect(await node(dir, ['-p', transpile, './typescript.cjs'], { KRONICLER_OVERFLOW: 'wait' })).toEqual(plain);
  const { functions } = await krJson(dir, ['stats']);
  expect(functions.find(({ name }) => name === 'transpileWorker')).toMatchObject({ calls: 1 });
});

test.concurrent('for globs and function patterns', async () => {
  const path = (folders, names) =>
    fc
      .tuple(fc.array(fc.constantFrom(...folders), { maxLength: 2 }), fc.constantFrom(...names))
      .map((parts) => parts.flat().join('/'));
  const folders = ['src', 'lib', '.hid', '[id]', '[...all]', 'd', '(shop)', 'v2', 'node_modules'];
  const file = path(folders, ['a.ts', 'b.js', 'a.test.ts']);
  const wild = ['*', '**', '**', '{src,lib}', '@(src|v2)', '!(src)', 's?c', 'v[0-9]', 'v{1..3}', '[^s]*', '+([a-z])'];
  const glob = path(
    [...folders, ...wild],
    [
      '**',
      '**',
      '*',
      'src',
      '*.ts',
      '*.{js,ts}',
      '!(*.test).ts',
      'a?(.test).ts',
      '**.ts',
      '!(*.test).{js,ts}',
      '*.[jt]s',
    ],
  );
  const globs = fc
    .tuple(
      glob,
      fc.option(
        glob.map((text) => `!${text}`),
        { freq: 2 },
      ),
    )
    .map((pair) => pair.filter(Boolean));
  const pattern = fc.oneof(
    fc.subarray(['f', 'A.*', '*.#p', 'f#2', '**/a.ts#f*', 'src/*#A.m', './lib/**#*', 'A.\\*', '*.**m']),
    fc.array(
      glob.map((text) => `${text}#f*`),
      { maxLength: 4 },
    ),
  );
  const rule = fc.record({ include: globs, functions: pattern, cpu: fc.boolean(), settle: fc.boolean() });
  const plugin = fc.record(
    {
      include: globs,
      exclude: glob,
      functions: pattern,
      excludeFunctions: pattern,
      settle: pattern,
      rules: fc.array(rule, { maxLength: 2 }),
    },
    { requiredKeys: ['include'] },
  );
  const text = 'function f() { return 1; } var f = () => 2; class A { m() { return 3; } #p() {} "*"() {} }';
  const requests = fc
    .sample(fc.record({ file, plugin }), { seed: 4, numRuns: 1200 })
    .map((item) => ({ ...item, text }));
  expect(await expectAllSame(requests)).toBeGreaterThan(300);
});
