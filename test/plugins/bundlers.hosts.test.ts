import { join } from 'node:path';
import { describe, test } from 'vitest';
import { installBundlers } from '../support/bundler-peers.ts';
import { linkPackage, node, ROOT } from '../support/project.ts';
import { describeBundler } from './bundler-rules.ts';
import { installedProject, takeCalls } from './installed-project.ts';

describeBundler('rollup', 'rollup', installBundlers);
describeBundler('webpack', 'webpack', installBundlers);
describeBundler('rspack', '@rspack/core', installBundlers);

/** A script that builds with webpack, prints the problems, and runs the bundle. */
const webpackScript = (config) => `const kronicler = require('kronicler/webpack');
  const plugins = [kronicler()];
  require('webpack')({ mode: 'development', target: 'node', output: { filename: 'main.cjs' }, plugins, ${config} }, (error, stats) => {
    console.log(error ?? stats.toString('errors-warnings'));
    require('./dist/main.cjs');
  });`;

describe.concurrent('webpack', () => {
  test('the file-system cache follows the options', async (context) => {
    const files = {
      'main.js': 'function a() {}\nfunction b() {}\na(), b();',
      'build.cjs': webpackScript("entry: './main.js', cache: { type: 'filesystem' }"),
    };
    const dir = installedProject(context, files, ['webpack'], installBundlers());
    await node(dir, ['build.cjs']);
    await node(dir, ['build.cjs'], { KRONICLER_INCLUDE: 'main.js' });
    context.expect(await takeCalls(dir)).toEqual({ 'main.js:1 a': 1, 'main.js:2 b': 1 });
  });

  test('ts-loader is not given probes to check', async (context) => {
    const files = {
      'main.ts':
        '// @capture\nexport function a(): number { return 1; }\nconsole.log(a());\ndeclare const console: any;',
      'tsconfig.json': '{ "compilerOptions": { "strict": true, "lib": ["es5"], "types": [] }, "files": ["main.ts"] }',
      'build.cjs': webpackScript("entry: './main.ts', module: { rules: [{ test: /\\.ts$/, loader: 'ts-loader' }] }"),
    };
    const dir = installedProject(context, files, ['webpack', 'ts-loader', 'typescript'], installBundlers());
    const { stdout } = await node(dir, ['build.cjs']);
    context.expect(stdout).toMatch(/Set its transpileOnly option.*\n1\n$/s);
    context.expect(stdout).not.toContain('ERROR');
  });
});

test.concurrent('each plugin has types that its bundler accepts, from ESM and CommonJS', async (context) => {
  const configs = {
    vite: "import('vite', { with: { 'resolution-mode': 'import' } }).UserConfig",
    rollup: "import('rollup').RollupOptions",
    rolldown: "import('rolldown', { with: { 'resolution-mode': 'import' } }).InputOptions",
    esbuild: "import('esbuild').BuildOptions",
    webpack: "import('webpack').Configuration",
    rspack: "import('@rspack/core', { with: { 'resolution-mode': 'import' } }).Configuration",
  };
  const source = (load) =>
    Object.entries(configs)
      .map(
        ([name, type]) => `${load(name)}
        export const ${name}Config: ${type} = { plugins: [${name}(), ${name}({ rules: [{ include: 'a', args: true }] })] };
        // @ts-expect-error
        ${name}({ includes: [] });`,
      )
      .join('\n');
  const compilerOptions = { module: 'nodenext', strict: true, noEmit: true, skipLibCheck: true, types: [] };
  const files = {
    'a.mts': source((name) => `import ${name} from 'kronicler/${name}';`),
    'b.cts': source((name) => `import ${name} = require('kronicler/${name}');`),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  };
  const packages = ['vite', 'rollup', 'rolldown', 'esbuild', 'webpack', '@rspack/core'];
  const dir = installedProject(context, files, packages, installBundlers());
  linkPackage(dir, '@types/node');
  const result = await node(dir, [join(ROOT, 'node_modules/typescript-7/bin/tsc'), '-p', '.']);
  context.expect(result).toMatchObject({ stdout: '', code: 0 });
});
