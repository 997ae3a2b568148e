/** Builds fixtures/next with the config in docs/swc.md, serves it, and reads what the server recorded. */
import { copyFileSync, cpSync, linkSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { krJson, makeFolder, NODE, ROOT, removeFolder, start } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { installNext } from '../support/swc-peers.ts';

/** Turbopack follows no symbolic link out of the workspace, and Next.js is large, so its files get hard links. */
function mirror(from, to) {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const paths = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) {
      mirror(...paths);
      continue;
    }
    try {
      linkSync(...paths);
    } catch {
      copyFileSync(...paths);
    }
  }
}

function makeWorkspace() {
  const dir = makeFolder({
    'package.json': '{ "private": true, "workspaces": ["apps/*"] }',
    'package-lock.json': '{}',
    'apps/shop/documented.mjs': snippets('swc.md', 'Next.js')[0],
    'apps/shop/next.config.mjs': `import config from './documented.mjs';
      export default { ...config, cacheComponents: true };`,
  });
  cpSync(join(ROOT, 'fixtures/next'), dir, { recursive: true });
  mirror(join(installNext(), 'node_modules'), join(dir, 'node_modules'));
  for (const name of ['package.json', 'dist', 'swc']) {
    cpSync(join(ROOT, name), join(dir, 'node_modules/kronicler', name), { recursive: true });
  }
  return dir;
}

/** As a browser with no JavaScript does. */
function submit(url, form) {
  const body = new FormData();
  for (const [, name, value = ''] of form.matchAll(/name="(.*?)"(?: value="(.*?)")?/g)) {
    body.append(name, value.replaceAll('&quot;', '"'));
  }
  return fetch(url, { method: 'POST', body });
}

async function recorded(app, store) {
  const { functions } = await krJson(app, ['stats', '--dir', store]);
  return Object.fromEntries(
    functions.map((site) => [`${site.file}:${site.line} ${site.name}`, [site.calls, site.errors]]),
  );
}

const namesIn = (nodes) =>
  nodes.flatMap(({ name, children }) => [name, ...namesIn(children).map((path) => `${name} > ${path}`)]);

test.for(['--turbopack', '--webpack'])('next build %s', { timeout: 400_000 }, async (bundler, context) => {
  const { expect, onTestFinished } = context;
  const dir = makeWorkspace();
  onTestFinished(() => removeFolder(dir));
  const app = join(dir, 'apps/shop');
  const next = (args, store) =>
    start(NODE, [join(dir, 'node_modules/next/dist/bin/next'), ...args], {
      cwd: app,
      env: { NEXT_TELEMETRY_DISABLED: '1', KRONICLER_DIR: store },
      timeout: 300_000,
    });

  const build = await next(['build', bundler], 'prerendered').done;
  expect(build.code, build.stdout + build.stderr).toBe(0);
  expect(build.stdout + build.stderr).not.toMatch(/kronicler[:/]/);
  expect(await recorded(app, 'prerendered')).toMatchObject({ 'src/lib/orders.ts:17 catalogue': [1, 0] });

  const server = next(['start', '--hostname', '127.0.0.1', '--port', '0'], 'served');
  onTestFinished(() => void server.child.kill('SIGKILL'));
  const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(await server.printed('Ready'));
  const page = async (path) => (await fetch(origin + path)).text();
  expect(await page('/api/orders/4')).toBe('{"tax":2,"total":12}');
  expect((await fetch(`${origin}/api/orders/-1`)).status).toBe(500);
  expect(await page('/old')).toBe('from the proxy');
  expect(await page('/receipt')).toContain('host is a string');
  expect(await page('/offers')).toContain('offer 15');
  expect(await page('/api/lifted')).toBe('[1,2,3,4,5,6,7]');
  const cart = await page('/cart');
  expect(cart).toContain('<p>total 6</p><output>count 7</output>');
  for (const form of cart.match(/<form.*?<\/form>/g)) {
    expect(await (await submit(`${origin}/cart`, form)).text()).toContain('<p>total 6</p>');
  }
  server.child.kill('SIGTERM');
  const printed = (await server.done).stdout.split('\n');
  expect(printed).toEqual(expect.arrayContaining(['paid 18', 'cleared', 'cancelled']));

  expect(await recorded(app, 'served')).toEqual({
    '../../packages/money/tax.js:2 tax': [2, 0],
    'src/app/(shop)/cart/actions.js:3 clear': [1, 0],
    'src/app/(shop)/cart/counter.js:5 Counter': [4, 0],
    'src/app/(shop)/cart/page.js:6 Cart': [4, 0],
    'src/app/(shop)/cart/page.js:9 Cart.pay': [1, 0],
    'src/app/api/orders/[id]/route.js:4 GET': [2, 1],
    'src/app/layout.js:3 Layout': [4, 0],
    'src/lib/orders.ts:5 order total': [7, 1],
    'src/lib/orders.ts:12 price': [7, 1],
    'src/app/(shop)/cart/page.js:13 Cart.cancel': [1, 0],
    'src/lib/cached.js:3 concise': [1, 0],
    'src/lib/cached.js:5 default': [1, 0],
    'src/lib/lifted.js:4 renamed': [1, 0],
    'src/lib/lifted.js:6 renamed.inner': [1, 0],
    'src/lib/lifted.js:17 holder.method': [1, 0],
    'src/lib/lifted.js:22 picked': [1, 0],
    'src/lib/lifted.js:28 closing': [1, 0],
    'src/lib/lifted.js:29 closing.arrow': [1, 0],
    'src/pages/receipt.js:3 getServerSideProps': [1, 0],
    'src/pages/receipt.js:7 Receipt': [1, 0],
    'src/proxy.js:3 proxy': [1, 0],
  });
  const { roots } = await krJson(app, ['tree', '--dir', 'served']);
  expect(namesIn(roots)).toEqual(
    expect.arrayContaining(['GET > order total > price', 'Cart.pay > order total > price']),
  );
});
