import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { describe, test } from 'vitest';
import { describeWithBrowser, launchBrowser } from '../support/browser.ts';
import { node } from '../support/project.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const CART = 'type Cents = number;\n// @capture\nexport function price(n: Cents) {\n  return n * 2;\n}\n';
const SITE = 'src/cart.ts:3 price';

/** Runs a script that has `vite`, and `config` with the plugin in it. */
async function withVite(context, files, script) {
  const start = `import * as vite from 'vite';
    import kronicler from 'kronicler/vite';
    const config = { configFile: false, logLevel: 'error', plugins: [kronicler()] };`;
  const dir = installedProject(context, { 'src/cart.ts': CART, 'script.mjs': start + script, ...files }, ['vite']);
  const result = await node(dir, ['script.mjs']);
  context.expect(result).toMatchObject({ code: 0, stderr: '' });
  return { dir, stdout: result.stdout, read: (file) => readFileSync(join(dir, file), 'utf8') };
}

describe.concurrent('Vite', () => {
  test('the dev server records what it renders, and follows an edit', async (context) => {
    const { dir, stdout } = await withVite(
      context,
      {},
      `import { appendFileSync } from 'node:fs';
      const server = await vite.createServer({ ...config, server: { middlewareMode: true, ws: false, watch: null } });
      console.log((await server.ssrLoadModule('/src/cart.ts')).price(1));
      appendFileSync('src/cart.ts', '// @capture\\nexport const tax = () => price(2);');
      server.moduleGraph.invalidateAll();
      const runner = vite.createServerModuleRunner(server.environments.ssr, { hmr: false });
      console.log((await runner.import('/src/cart.ts')).tax());
      await server.close();`,
    );
    context.expect(stdout).toBe('2\n4\n');
    context.expect(await takeCalls(dir)).toEqual({ [SITE]: 2, 'src/cart.ts:7 tax': 1 });
  });

  test("Fast Refresh still sees a change in a captured component's hooks", async (context) => {
    const component = (hooks, text) => `import { useState } from './react.js';
      const useTitle = () => useState('title');
      // @capture
      export function App() { ${hooks}; return '${text}'; }`;
    const files = {
      'react.js': 'export const useState = () => [];',
      'first.jsx': component('const [a] = useState(0)', 'one'),
      'reworded.jsx': component('const [a] = useState(0)', 'two'),
      'other-state.jsx': component('const [a] = useState(1)', 'one'),
      'added.jsx': component('const [a] = useState(0); useTitle()', 'one'),
    };
    // What @vitejs/plugin-react turns on.
    const { stdout } = await withVite(
      context,
      files,
      `const react = { name: 'vite:react-refresh', config: () => ({ oxc: { jsx: { runtime: 'classic', refresh: true }, jsxRefreshInclude: /jsx$/ } }) };
      const server = await vite.createServer({ ...config, plugins: [react, kronicler()], server: { middlewareMode: true, ws: false, watch: null } });
      for (const name of ['first', 'reworded', 'other-state', 'added'])
        console.log(/_s\\d*\\(App, (.*?);/s.exec((await server.transformRequest('/' + name + '.jsx')).code)[1].replace(/\\s/g, ''));
      await server.close();`,
    );
    const [first, reworded, otherState, added] = stdout.split('\n');
    context.expect(reworded).toBe(first);
    context.expect(new Set([first, otherState, added]).size).toBe(3);
    context.expect(added).toContain('[useTitle]');
  });

  test('libraries record in Node, in every format', async (context) => {
    const { dir, stdout, read } = await withVite(
      context,
      {},
      `const lib = { entry: 'src/cart.ts', name: 'Cart', fileName: 'cart' };
      await vite.build({ ...config, build: { outDir: 'modules', lib: { ...lib, formats: ['es', 'cjs'] } } });
      await vite.build({ ...config, build: { outDir: 'default', lib } });
      const require = (await import('node:module')).createRequire(import.meta.url);
      for (const file of ['modules/cart.js', 'modules/cart.cjs', 'default/cart.js', 'default/cart.umd.cjs'])
        console.log(require('./' + file).price(1));`,
    );
    context.expect(stdout).toBe('2\n2\n2\n2\n');
    context.expect(await takeCalls(dir)).toEqual({ [SITE]: 4 });
    context.expect(read('modules/cart.js')).toContain('from "kronicler/runtime"');
    context.expect(runInNewContext(`${read('default/cart.umd.cjs')};Cart.price(3)`)).toBe(6);
  });

  test('a package outside the root, which cannot resolve kronicler, is captured', async (context) => {
    const outside = installedProject(context, { 'shared.ts': CART });
    const { dir } = await withVite(
      context,
      { 'src/main.ts': `import { price } from ${JSON.stringify(join(outside, 'shared.ts'))};\nprice(1);` },
      `(await import('node:fs')).rmSync(${JSON.stringify(join(outside, 'node_modules'))}, { recursive: true });
      await vite.build({ ...config, build: { ssr: 'src/main.ts' } });
      await import('./dist/main.js');`,
    );
    context
      .expect(Object.keys(await takeCalls(dir)))
      .toEqual([context.expect.stringMatching(/^\.\..*shared.ts:3 price$/)]);
  });

  test('a file that is imported as text stays as it is', async (context) => {
    const { stdout } = await withVite(
      context,
      { 'src/main.ts': "import text from './cart.ts?raw';\nprocess.stdout.write(text);" },
      `await vite.build({ ...config, build: { ssr: 'src/main.ts' } });
      await import('./dist/main.js');`,
    );
    context.expect(stdout).toBe(CART);
  });

  test.for(['forks', 'threads'])('every test file is flushed in the %s pool of Vitest', async (pool, context) => {
    const testFile = (start) => `import { afterAll, expect, test, vi } from 'vitest';
      import { price } from './cart.ts';
      ${start}
      afterAll(() => price(0));
      test('price', () => expect(price(1)).toBe(2));`;
    const files = {
      'src/cart.ts': CART,
      'src/a.test.ts': testFile('vi.hoisted(() => {\n// @capture\nfunction early() {}\nearly();\n});'),
      'src/b.test.ts': testFile('vi.useFakeTimers();'),
      // As jsdom and happy-dom do, this has Vite treat the files as a browser's.
      'page-like.js':
        "export default { name: 'page-like', viteEnvironment: 'client', setup: () => ({ teardown() {} }) };",
      'src/c.test.ts': `// @vitest-${'environment'} page\n${testFile('')}`,
      'node_modules/vitest-environment-page/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/vitest-environment-page/index.js': "export { default } from '../../page-like.js';",
      'vite.config.mjs': "import kronicler from 'kronicler/vite';\nexport default { plugins: [kronicler()] };",
    };
    const dir = installedProject(context, files, ['vite', 'vitest']);
    const { code, stdout, stderr } = await node(dir, ['node_modules/vitest/vitest.mjs', 'run', '--pool', pool]);
    context.expect(code, stdout + stderr).toBe(0);
    context.expect(await takeCalls(dir)).toEqual({ [SITE]: 6 });
  });
});

describeWithBrowser('Vite in a browser', () => {
  test('a client build runs unharmed', async (context) => {
    const main = `import { capture } from 'kronicler';
      import { price } from './cart.ts';
      class Page { @capture async show() { document.title = String(price(await 21)); } }
      new Page().show();`;
    const { read } = await withVite(
      context,
      { 'src/main.ts': main },
      `const rolldownOptions = { input: 'src/main.ts', output: { entryFileNames: 'main.js' } };
      await vite.build({ ...config, build: { rolldownOptions } });`,
    );
    context.expect(read('dist/main.js')).toContain('Page.show');
    const browser = await launchBrowser();
    context.onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.addScriptTag({ type: 'module', content: read('dist/main.js') });
    await page.waitForFunction('document.title === "42"');
    context.expect(errors).toEqual([]);
  });
});
