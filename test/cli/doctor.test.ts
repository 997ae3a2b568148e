import { chmodSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { kr, makeFolder, makeProject, removeFolder, writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';

const SOURCE = { 'src/app.ts': 'export function load() {}\nexport const save = () => {};\n' };
const MARKED = { 'src/app.ts': '// @capture\nexport function load() {}\n' };
const scripts = (commands, rest = {}) => ({ 'package.json': JSON.stringify({ scripts: commands, ...rest }) });
const vite = (options) => ({
  'vite.config.ts': `import timed from 'kronicler/vite';\nexport default { plugins: [timed(${options})] };`,
});
const [TS_PATCH] = snippets('setup.md', 'ts-patch');

const folders = [];
afterAll(() => folders.forEach(removeFolder));

async function doctor(files, env = {}, make = makeProject) {
  const dir = make(files);
  folders.push(dir);
  const { code, stdout, stderr } = await kr(dir, ['doctor', '--json'], env);
  expect(stderr).toBe('');
  const { findings } = JSON.parse(stdout);
  const at = (level) => findings.filter((finding) => finding.level === level).map((finding) => finding.code);
  expect(code).toBe(at('problem').length > 0 ? 1 : 0);
  const text = findings.map(({ message, lines = [] }) => [message, ...lines].join(' ')).join('\n');
  return { dir, problems: at('problem'), notes: at('note'), text };
}

describe.concurrent('kr doctor', () => {
  test.each([
    ['vite.config.ts', 'export default {}', "import kronicler from 'kronicler/vite';"],
    ['webpack.config.js', 'module.exports = {}', "const kronicler = require('kronicler/webpack');"],
    ['rollup.config.mjs', "import k from 'kronicler/rollup';\n// plugins: [k()]", 'is imported but never used'],
    ['rspack.config.mjs', "import k from 'kronicler/vite'; k();", 'Rspack cannot use kronicler/vite'],
    ['.babelrc', '{ /* "plugins": ["kronicler/babel"] */ }', '"plugins": ["kronicler/babel"]'],
    ['.swcrc', '{}', '[["kronicler/swc", {}]]'],
    ['next.config.js', '', 'swcPlugins'],
    ['tsconfig.json', '{ "compilerOptions": { "outDir": "dist" } }', 'kr tsc'],
  ])('prints the line to add to %s', async (file, config, line) => {
    const { problems, text } = await doctor({ ...MARKED, [file]: config });
    expect(problems).toEqual(['not-set-up']);
    expect(text).toContain(line);
  });

  test.each([
    ['Vite', vite("{ include: ['src/**'] }")],
    ['Babel', { 'babel.config.json': snippets('setup.md', 'Babel')[0] }],
    ['ts-loader', { 'webpack.config.cjs': snippets('setup.md', 'ts-loader')[0] }],
    ['Nest', { 'nest-cli.json': snippets('setup.md', 'The Nest CLI')[0] }],
    [
      'SWC',
      {
        '.swcrc':
          '{ "jsc": { "experimental": { "plugins": [["kronicler/swc", { "include": "src", "swc": "1.16" }]] } } }',
      },
    ],
    ['kr tsc', { 'package.json': snippets('setup.md', 'tsc')[0], 'tsconfig.json': '{}' }],
    ['tspc', { ...scripts({ check: 'tsc --noEmit', build: 'rm -rf dist && tspc' }), 'tsconfig.json': TS_PATCH }],
    ['kr run', scripts({ start: "kr run -i 'src/**' src/app.ts" })],
    [
      'an esbuild script',
      {
        ...scripts({ build: 'node ./build.js' }),
        'build.js': "require('esbuild').build({ plugins: [require('kronicler/esbuild')({ include: 'src' })] });",
      },
    ],
  ])('finds nothing wrong with %s, and reads its globs', async (_, files) => {
    const { dir, problems, notes, text } = await doctor({ ...SOURCE, ...files });
    expect([...problems, ...notes], text).toEqual([]);
    expect(text).toContain('Selected: 2 functions in 1 file');
    expect(readdirSync(dir).filter((name) => /^\.kr/.test(name))).toEqual([]);
  });

  test.each([
    ['outside', "'src/**'"],
    ['inside', "'src/**', 'real/**'"],
  ])('enters a src that is a link to a folder %s the project, and no loop', async (where, globs) => {
    const { problems, notes, text } = await doctor(vite(`{ include: [${globs}] }`), {}, (files) => {
      const [dir, other] = [makeProject(files), makeFolder()];
      folders.push(other);
      const real = join(where === 'inside' ? dir : other, 'real');
      writeFiles(real, { 'app.ts': SOURCE['src/app.ts'] });
      symlinkSync(real, join(dir, 'src'), 'junction');
      for (const [name, target] of Object.entries({ self: real, project: dir, gone: join(other, 'gone') }))
        symlinkSync(target, join(real, name), 'junction');
      return dir;
    });
    expect([...problems, ...notes], text).toEqual([]);
    expect(text).toContain('Selected: 2 functions in 1 file');
  });

  test('without the parser, says so and makes the other checks', async () => {
    const env = { NODE_OPTIONS: '--no-addons', KRONICLER_ENABLED: '0' };
    const { problems, text } = await doctor({ ...MARKED, ...vite('') }, env);
    expect(problems).toEqual(['no-parser', 'disabled']);
    expect(text).toContain('were not checked');
  });

  test('plain tsc ignores plugins, also from an extended config', async () => {
    const { problems, text } = await doctor({
      ...MARKED,
      ...scripts({ build: 'tsc -p tsconfig.build.json' }),
      'tsconfig.json': `// base\n${TS_PATCH}`,
      'tsconfig.build.json': '{ "extends": "./tsconfig.json" }',
    });
    expect(problems).toEqual(['plugins-ignored']);
    expect(text).toContain('kr tsc -p tsconfig.build.json');
  });

  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  test.each([
    ['in UTF-16', 'tspc', { 'tsconfig.json': utf16(TS_PATCH) }],
    ['with no-break spaces', 'tspc', { 'tsconfig.json': TS_PATCH.replaceAll(' ', '\u00a0') }],
    [
      'through a package that it extends',
      'tspc',
      {
        'tsconfig.json': utf16('{ "extends": "shared" }').swap16(),
        'node_modules/shared/package.json': utf16('{ "tsconfig": "base.json" }'),
        'node_modules/shared/base.json': utf16(TS_PATCH),
      },
    ],
    [
      'through a reference',
      'tspc -b',
      {
        'tsconfig.json': utf16('{ "files": [], "references": [{ "path": "tsconfig.app.json" }] }'),
        'tsconfig.app.json': utf16(TS_PATCH).swap16(),
      },
    ],
  ])('finds the plugin of a tsconfig %s', async (_, build, files) => {
    const { problems, notes, text } = await doctor({ ...SOURCE, ...scripts({ build }), ...files });
    expect([...problems, ...notes], text).toEqual([]);
    expect(text).toContain('Selected: 2 functions in 1 file');
  });

  test('a package.json in UTF-16 is read, and named as what Node will refuse', async () => {
    const manifest = utf16(scripts({ build: 'tspc' })['package.json']);
    const { problems, text } = await doctor({ ...SOURCE, 'package.json': manifest, 'tsconfig.json': TS_PATCH });
    expect([problems, text]).toEqual([['unreadable-manifest'], expect.stringContaining('Selected: 2 functions')]);
  });

  test('a tsconfig that tsc cannot read either is named', async () => {
    const files = { ...MARKED, ...scripts({ build: 'tspc' }), 'tsconfig.json': Buffer.from(TS_PATCH, 'utf16le') };
    const { problems, text } = await doctor(files);
    expect(problems).toEqual(['unreadable-tsconfig']);
    expect(text).toMatch(/tsconfig.json cannot be read.*byte-order mark/);
  });

  test('TypeScript 7 takes no transformers', async () => {
    const installed = { 'node_modules/typescript/package.json': '{ "version": "7.1.2" }' };
    const { problems, text } = await doctor({
      ...MARKED,
      ...installed,
      ...scripts({ build: 'tspc' }),
      'tsconfig.json': TS_PATCH,
    });
    expect(problems).toEqual(['plugins-ignored']);
    expect(text).toContain('TypeScript 7 takes no transformers');
  });

  test.each([
    ['scr/**', 'Did you mean "src/**"?'],
    ['*.tsx', 'Did you mean "**/*.tsx"?'],
    ['src/**/*.js', 'for example, src/app.ts'],
  ])('the glob %s matches nothing', async (glob, hint) => {
    const { problems, text } = await doctor({ ...MARKED, ...vite(JSON.stringify({ include: glob })) });
    expect(problems).toEqual(['glob-matches-nothing']);
    expect(text).toContain(hint);
  });

  test('a glob may name a dependency', async () => {
    const files = { ...vite("{ include: 'node_modules/pad/**' }"), 'node_modules/pad/index.js': 'function pad() {}' };
    expect((await doctor(files)).text).toContain('Selected: 1 function');
  });

  test.each([
    ['no marker', vite(''), {}, ['nothing-selected']],
    ['an exclusion', vite("{ include: 'src', exclude: '**/*.ts' }"), {}, ['nothing-selected']],
    ['the flag', vite("{ include: 'src' }"), { KRONICLER_ENABLED: 'Off' }, ['disabled']],
    [
      'the option',
      { ...vite("{ include: 'src' }"), 'kronicler.config.json': '{ "enabled": false }' },
      {},
      ['disabled'],
    ],
    ['a rule', vite("{ include: 'src', rules: [{ include: 'db/**', cpu: true }] }"), {}, ['glob-matches-nothing']],
    ['a wrong flag', vite("{ include: 'src' }"), { KRONICLER_OVERFLOW: 'block' }, ['invalid-flag']],
    ['a wrong option', vite("{ inclde: 'src' }"), {}, ['invalid-options']],
    ['a broken config file', { ...vite(''), 'kronicler.config.json': '{ "include": ' }, {}, ['invalid-options']],
    ['a file in the way', vite("{ include: 'src' }"), { KRONICLER_DIR: 'src/app.ts/data' }, ['store-unwritable']],
  ])('no data because of %s', async (_, files, env, expected) => {
    expect((await doctor({ ...SOURCE, ...files }, env)).problems).toEqual(expected);
  });

  test.skipIf(process.getuid?.() === 0)('a read-only folder', async () => {
    const store = makeFolder();
    folders.push(store);
    chmodSync(store, 0o500);
    expect((await doctor({ ...MARKED, ...vite('') }, { KRONICLER_DIR: store })).text).toContain('permission is denied');
  });

  test('what may be meant is a note', async () => {
    const { problems, notes } = await doctor({
      ...vite(''),
      ...scripts({}, { devDependencies: { kronicler: '1' } }),
      'src/app.ts': `${MARKED['src/app.ts']}// @capture\nconst a = 1;`,
      '.babelrc': '{}',
      '.env': '# KRONICLER_ENABLED=1\nKRONICLER_ENABLED = "no"\n',
      'dist/app.js': 'function load() {}',
      'dist/.kronicler_data/run': 'rows',
    });
    expect(problems).toEqual([]);
    expect(notes).toEqual([
      'dev-dependency',
      'not-set-up',
      'disabled',
      'build-warning',
      'built-without-probes',
      'store-elsewhere',
    ]);
  });

  test('options that are not literals are not guessed at', async () => {
    const { problems, notes } = await doctor({ ...SOURCE, ...vite('{ include: folders }') });
    expect([problems, notes]).toEqual([[], ['options-unknown']]);
  });

  test('a build needs the package installed', async () => {
    expect((await doctor({ ...MARKED, ...scripts({}), ...vite('') }, {}, makeFolder)).problems).toEqual([
      'not-installed',
    ]);
  });

  test("as text, from a subfolder, with users' text made harmless", async () => {
    const dir = makeProject({ ...MARKED, ...scripts({ '\x1b[2Jbuild': 'tsc' }) });
    folders.push(dir);
    writeFiles(dir, { 'tsconfig.json': '{}' });
    const { stdout } = await kr(join(dir, 'src'), ['doctor']);
    expect(stdout).toContain(
      'problem  tsc in the script "\\x1b[2Jbuild" adds no probes. Build with:\n           kr tsc\n',
    );
    expect(stdout).toMatch(/\n1 problem found\.\n$/);
  });
});
