/** What every bundler plugin must do, beyond the conformance suite. One process builds all of a bundler's projects. */
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { node } from '../support/project.ts';
import { installedProject } from './installed-project.ts';

const FILES = {
  'library.js': `export function used() { return 'kept'; }
    export function unusedDeclaration() { return 'shaken'; }
    export const unusedArrow = async () => await 'shaken';
    export class UnusedClass { method() { return 'shaken'; } }`,
  'main.js': "import { used } from './library.js';\nconsole.log(used());",
  'broken.js': '// @capture\nexport function f() {\n  return 1 +;\n}\n',
  'stray.js': 'console.log(1);\n// @capture\nexport const n = 1;\n',
  'broken-config/kronicler.config.json': '{\n  "exlude": []\n}',
};
const ALL = { include: '**' };
const JOBS = {
  plain: { entry: './main.js' },
  all: { entry: './main.js', options: ALL },
  disabled: { entry: './main.js', options: ALL, enabled: 'false' },
  brokenPlain: { entry: './broken.js' },
  broken: { entry: './broken.js', options: ALL },
  stray: { entry: './stray.js', options: {} },
  wrongOption: { entry: './main.js', options: { includes: [] } },
  brokenConfig: { entry: './main.js', options: { root: 'broken-config' } },
};

export function describeBundler(name, packageName = name, install = () => undefined) {
  describe.concurrent(`kronicler/${name}`, () => {
    let results: Record<keyof typeof JOBS, { code?: string; warnings?: string[]; error?: string }>;
    let remove: () => void;
    beforeAll(async () => {
      const dir = installedProject({ onTestFinished: (action) => (remove = action) }, FILES, [packageName], install());
      const { stdout, stderr } = await node(dir, [join(import.meta.dirname, 'bundle.mjs'), name, JSON.stringify(JOBS)]);
      expect(stderr).toBe('');
      results = JSON.parse(stdout);
    });
    afterAll(() => remove());

    test('unused captured functions are tree-shaken, with their sites', () => {
      expect(results.all.code).toContain('.site("library.js"');
      expect(results.all.code).not.toMatch(/shaken|unused/i);
      expect(results.all.warnings).toEqual([]);
    });

    test('with KRONICLER_ENABLED=false the output is the plain one', () => {
      expect(results.plain.code).toContain('kept');
      expect(results.disabled).toEqual(results.plain);
    });

    test('a syntax error is reported as it is without the plugin', () => {
      // webpack and rspack add the list of a file's loaders, of which ours is one.
      const withoutLoaders = (text) =>
        text.replace(/File was processed with[^>]*?loaders\.\n|You may need an appropriate.*\n/, '');
      expect(results.brokenPlain.error).toMatch(/Unexpected|Expression expected/);
      expect(withoutLoaders(results.broken.error)).toBe(withoutLoaders(results.brokenPlain.error));
    });

    test('a stray marker is a warning with its place', () => {
      expect(results.stray.warnings).toEqual([
        expect.stringContaining('stray.js:2: @capture is attached to no function'),
      ]);
    });

    test('a wrong option or a broken config file fails the build', () => {
      expect(results.wrongOption.error).toContain(
        `kronicler/${name}: unknown option "includes". Did you mean "include"?`,
      );
      expect(results.brokenConfig.error).toContain('kronicler.config.json:2:3: unknown option "exlude". Did you mean');
    });
  });
}
