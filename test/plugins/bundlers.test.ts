import { test } from 'vitest';
import { node } from '../support/project.ts';
import { describeBundler } from './bundler-rules.ts';
import { installedProject, takeCalls } from './installed-project.ts';

describeBundler('vite');
describeBundler('rolldown');
describeBundler('esbuild');

test.concurrent('esbuild captures CommonJS in an ES bundle, and keeps the loaders it was given', async (context) => {
  const files = {
    'main.js':
      "import old from './old.cjs';\nimport text from './text.mjs';\nconst h = String;\nconst view = () => <p />;\nconsole.log(old(), view(), text);",
    'old.cjs': 'module.exports = () => 1;',
    'text.mjs': 'function f() {}',
    'build.mjs': `import { build } from 'esbuild';
      import kronicler from 'kronicler/esbuild';
      await build({
        entryPoints: ['main.js'], outdir: 'dist', bundle: true, format: 'esm', platform: 'node', packages: 'external',
        loader: { '.js': 'jsx', '.mjs': 'text' }, jsxFactory: 'h', plugins: [kronicler({ include: '**' })],
      });
      await import('./dist/main.js');`,
  };
  const dir = installedProject(context, files, ['esbuild']);
  context.expect(await node(dir, ['build.mjs'])).toMatchObject({ stdout: '1 p function f() {}\n', stderr: '' });
  context.expect(await takeCalls(dir)).toEqual({ 'main.js:4 view': 1, 'old.cjs:1 default': 1 });
});
