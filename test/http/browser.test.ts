import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import kronicler from 'kronicler/vite';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { describeWithBrowser, launchBrowser } from '../support/browser.ts';
import { makeProject, ROOT, removeFolder, writeFiles } from '../support/project.ts';
import { send, startServer } from './client.ts';
import { outline, readStore, storeWhen } from './read-store.ts';
import { serveSite } from './site.ts';

const APP = `
const sleep = /* @capture-ignore */ (ms) => new Promise((resolve) => setTimeout(resolve, ms));
// @capture-ignore
function spin(ms) { for (const end = performance.now() + ms; performance.now() < end; ); }

async function checkout() { spin(20); await sleep(60); await Promise.all([load(), load()]); }
async function load() { await sleep(80); parse(); }
function parse() { spin(30); }
function fail() { throw new Error('no'); }
function promises() { return sleep(1); }
// @capture args errors
function detailed(promise) { return promise; }
function tiny(n) { if (n % 1000 === 0) throw n; }
function many(count) { for (let n = 0; n < count; n++) try { tiny(n); } catch {} }
// @capture
function marked() {}
function flood(count) { for (let n = 0; n < count; n++) marked(); }
function even(n) { return n === 0 ? bottom() : odd(n - 1); }
function odd(n) { return even(n - 1); }
function bottom() {}
function overflow() { overflow(); }
function done() {}
function onLeaving() {}
addEventListener('pagehide', () => location.hash && onLeaving());
Object.assign(window, { checkout, fail, promises, detailed, many, flood, even, overflow, done });
`;
const ALLOW_ORIGIN = 'access-control-allow-origin';
const FILES = { 'index.html': '<!doctype html><script type="module" src="/src/app.js"></script>', 'src/app.js': APP };

test('the runtime is at most 3 KB gzipped', () => {
  expect(gzipSync(readFileSync(join(ROOT, 'dist/runtime-browser.mjs'))).length).toBeLessThanOrEqual(3000);
});

test.each([
  [{ endpoint: 'calls' }, '"browser.endpoint" must be a path that starts with "/"'],
  [{ url: '/calls' }, 'Did you mean "browser.endpoint"?'],
  ['/calls', '"browser" must be false, or an object'],
])('the plugin refuses browser: %j', (browser, message) => {
  expect(() => kronicler({ browser } as never)).toThrow(message);
});

describeWithBrowser('in Chromium', () => {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  let dir: string;
  let stores = 0;

  const buildTo = (outDir, options) =>
    build({
      root: dir,
      configFile: false,
      logLevel: 'error',
      build: { outDir, modulePreload: false },
      plugins: [kronicler({ include: 'src/**', ...options })],
    });

  beforeAll(async () => {
    dir = makeProject(FILES);
    browser = await launchBrowser();
    await buildTo('sending', { browser: { endpoint: '/calls' } });
  });
  afterAll(async () => {
    await browser?.close();
    removeFolder(dir);
  });

  async function newPage(url) {
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  async function open(outDir = 'sending', ingestOptions = {}) {
    const store = join(dir, `store-${++stores}`);
    const site = await serveSite(join(dir, outDir), { dir: store, ...ingestOptions });
    onTestFinished(() => site.close());
    const untilDone = (calls = 1) => storeWhen(store, ({ named }) => named('done')?.calls === calls);
    return { site, store, page: await newPage(site.url), untilDone };
  }

  test('a production build sends callers, self and busy time, and errors', async () => {
    const { page, site, untilDone } = await open();
    const same = await page.evaluate(`checkout().then(() => {
      try { fail(); } catch {}
      const promise = promises();
      return [detailed(promise) === promise, crossOriginIsolated, done()];
    })`);
    expect(same).toEqual([true, false, undefined]);
    const store = await untilDone();
    expect(outline(store.roots)).toEqual({
      'checkout ×1': { 'load ×2': { 'parse ×2': {} } },
      'fail ×1': {},
      'promises ×1': {},
      'detailed ×1': {},
      'done ×1': {},
    });
    const [checkout, load, parse] = ['checkout', 'load', 'parse'].map(store.named);
    expect(parse).toMatchObject({ file: 'src/app.js', line: 8, selfNs: parse.totalNs, busyNs: parse.totalNs });
    expect(parse.totalNs).toBeGreaterThan(59e6);
    expect(load.selfNs + parse.totalNs).toBeCloseTo(load.totalNs, -4);
    // It waited 60 ms for itself, and 80 ms for its callees.
    expect(checkout.selfNs).toBeGreaterThan(78e6);
    expect(checkout.totalNs - checkout.selfNs).toBeGreaterThan(138e6);
    expect(checkout.busyNs).toBeGreaterThan(19e6 + load.busyNs);
    expect(checkout.totalNs - checkout.busyNs).toBeGreaterThan(130e6);
    expect([store.named('fail').errors, store.named('promises').returnedPromises]).toEqual([1, 1]);
    expect(store.notices.coarseClock).toBe(true);
    const [call] = await store.callsOf('checkout');
    expect(call.children.map(({ name, children }) => `${name} ${children[0].name}`)).toEqual(
      Array(2).fill('load parse'),
    );
    expect(call.run).toMatchObject({ service: 'app', release: '1.2.3', host: 'browser' });
    expect(site.posts.length).toBeLessThanOrEqual(3);
  });

  test('built-ins that are patched with captured functions, or that throw, break nothing', async () => {
    const { page, untilDone } = await open();
    const calledByProbes = await page.evaluate(`(async () => {
      const { apply, ownKeys, getOwnPropertyDescriptor } = Reflect;
      const members = [Array.prototype, Map.prototype, Function.prototype, Math, Object, Reflect, JSON].flatMap((holder) =>
        ownKeys(holder)
          .map((key) => ({ holder, key, original: getOwnPropertyDescriptor(holder, key).value }))
          .filter(({ key, original }) => typeof original === 'function' && key !== 'constructor'));
      const replace = (make) => {
        for (let at = 0; at < members.length; at++) members[at].holder[members[at].key] = make(members[at].original);
      };
      let calls = 0;
      // The emitted code of a site with options calls Function.prototype.apply, once.
      detailed(1);
      replace((original) => function (...args) { calls++; promises(); return apply(original, this, args); });
      even(2);
      detailed(1);
      replace((original) => original);
      // Long enough for one attempt to send.
      const { map } = Array.prototype;
      Array.prototype.map = () => { throw new Error('out of order'); };
      await new Promise((resolve) => setTimeout(resolve, 1200));
      Array.prototype.map = map;
      done();
      return calls;
    })()`);
    expect(calledByProbes).toBe(0);
    const store = await untilDone();
    expect(['even', 'odd', 'bottom', 'detailed'].map((name) => store.named(name).calls)).toEqual([2, 1, 1, 2]);
  });

  test('counts a hot function exactly, and counts what does not fit as drops', async () => {
    const { page, untilDone } = await open();
    await page.evaluate('many(200_000), flood(50_000), done()');
    const { named, dropped } = await untilDone();
    expect(named('tiny')).toMatchObject({ calls: 200_000, errors: 200, sampled: true });
    expect(named('tiny').timedCalls).toBeLessThan(1000);
    expect([named('marked').calls, dropped, named('flood').calls]).toEqual([4096, 50_000 - 4096, 1]);
  });

  test('folds recursion, and finds its footing after a stack overflow', async () => {
    const { page, untilDone } = await open();
    await page.evaluate('even(100); try { overflow(); } catch {} done()');
    const { roots, named } = await untilDone();
    expect(roots.map(({ name }) => name).sort()).toEqual(['done', 'even', 'overflow']);
    const depthOf = (nodes) => Math.max(0, ...nodes.map(({ children }) => 1 + depthOf(children)));
    expect(depthOf(roots)).toBeLessThanOrEqual(4);
    expect(['even', 'odd', 'bottom'].map((name) => named(name).calls)).toEqual([51, 50, 1]);
  });

  test('counts a refused batch as drops, and carries on', async () => {
    const { page, site, untilDone } = await open();
    const refused = new Promise((resolve) => {
      site.intercept = (_request, response) => resolve(response.writeHead(429).end());
    });
    await page.evaluate('flood(9)');
    await refused;
    site.intercept = undefined;
    await page.evaluate('done()');
    const { functions, dropped } = await untilDone();
    expect([functions.length, dropped]).toEqual([1, 10]);
  });

  test('sends as the page is left, what its own listeners call included', async () => {
    const { page, site, store } = await open();
    await page.evaluate(`location.hash = 'leaving', flood(3000), done(), location.href = '${site.url}/elsewhere'`);
    const { named, dropped } = await storeWhen(store, ({ named }) => named('done') && named('onLeaving'));
    expect([named('marked').calls + dropped, named('flood').calls]).toEqual([3000, 1]);
  });

  test('sends at once when the page is hidden', async () => {
    const { site, untilDone } = await open();
    const page = await newPage('about:blank');
    // With no timers, only hiding can send. A headless page is never really hidden.
    await page.addInitScript('window.setTimeout = () => 0');
    await page.goto(site.url);
    await page.evaluate(`done();
      Object.defineProperty(document, 'hidden', { value: true });
      document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))`);
    expect((await untilDone()).dropped).toBe(0);
  });

  test('sends to another origin only if that lists it', async () => {
    const pages = await serveSite(join(dir, 'elsewhere'), { dir: join(dir, 'unused') });
    const strangers = await serveSite(join(dir, 'elsewhere'), { dir: join(dir, 'unused') });
    const store = join(dir, 'store-elsewhere');
    const collector = await serveSite(dir, { dir: store, origins: [pages.url] });
    onTestFinished(() => Promise.all([pages, strangers, collector].map((site) => site.close())));
    await buildTo('elsewhere', { browser: { endpoint: `${collector.url}/calls` } });
    await (await newPage(strangers.url)).evaluate('flood(1)');
    await expect.poll(() => collector.posts.length, { timeout: 30_000 }).toBeGreaterThan(0);
    await (await newPage(pages.url)).evaluate('done()');
    const { roots, dropped } = await storeWhen(store, ({ named }) => named('done'));
    expect([outline(roots), dropped]).toEqual([{ 'done ×1': {} }, 0]);
  });

  test.each([
    ['lists the page', true, () => {}],
    ['names the page in CORS rules of its own', false, (response, origin) => response.setHeader(ALLOW_ORIGIN, origin)],
  ])('sends cookies to another origin that %s', async (_, isListed, cors) => {
    const [outDir, store] = [`cookies-${++stores}`, join(dir, `store-${stores}`)];
    const pages = await serveSite(join(dir, outDir), { dir: join(dir, 'unused') });
    const authorize = ({ headers }) => headers.cookie.includes('session=1');
    const collector = await serveSite(dir, { dir: store, origins: isListed ? [pages.url] : [], authorize });
    onTestFinished(() => Promise.all([pages, collector].map((site) => site.close())));
    collector.prepare = (response) => cors(response, pages.url);
    await buildTo(outDir, { browser: { endpoint: `${collector.url}/calls` } });
    const page = await newPage(pages.url);
    await page.evaluate('document.cookie = "session=1", flood(3)');
    await storeWhen(store, ({ named }) => named('flood'));
    await page.evaluate('done()');
    const { named, dropped } = await storeWhen(store, ({ named }) => named('done'));
    expect([named('marked').calls, dropped, collector.posts.length]).toEqual([3, 0, 3]);
  });

  test('counts each call once at another origin whose CORS headers forbid cookies', async () => {
    const pages = await serveSite(join(dir, 'wildcard'), { dir: join(dir, 'unused') });
    const store = join(dir, 'store-wildcard');
    const collector = await serveSite(dir, { dir: store, origins: [pages.url] });
    onTestFinished(() => Promise.all([pages, collector].map((site) => site.close())));
    collector.prepare = (response) => {
      const { writeHead } = response;
      response.writeHead = (status) => writeHead.call(response, status, { [ALLOW_ORIGIN]: '*' });
    };
    await buildTo('wildcard', { browser: { endpoint: `${collector.url}/calls` } });
    const page = await newPage(pages.url);
    await page.evaluate('flood(3)');
    await storeWhen(store, ({ named }) => named('flood'));
    await page.evaluate('done()');
    const { named, dropped } = await storeWhen(store, ({ named }) => named('done'));
    expect([named('marked').calls, dropped]).toEqual([3, 0]);
  });

  test('with no endpoint, a build has no way to record or send', async () => {
    await buildTo('silent', {});
    const [script] = readdirSync(join(dir, 'silent/assets'));
    expect(readFileSync(join(dir, 'silent/assets', script), 'utf8')).not.toMatch(/fetch|sendBeacon|nowUs/);
    const { page, site, store } = await open('silent');
    await page.evaluate('checkout()');
    await page.goto(`${site.url}/elsewhere`);
    expect([site.posts, existsSync(store)]).toEqual([[], false]);
  });

  test('the dev server takes calls by itself, from workers too, and hot reload keeps one site', async () => {
    const counter = (edit) => `${'\n'.repeat(edit)}function count() {}
      count(); window.edit = ${edit}; import.meta.hot.accept();`;
    const project = makeProject({
      'index.html': '<!doctype html><script type="module" src="/src/main.js"></script>',
      'src/main.js': `import './counter.js';
        new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
        window.worklet = new OfflineAudioContext(1, 128, 44100).audioWorklet.addModule('/shop/src/worklet.js');`,
      'src/counter.js': counter(0),
      'src/worker.js': 'export function inWorker() {}\ninWorker();',
      'src/worklet.js': 'export function inWorklet() {}\ninWorklet();',
      'dev.mjs': `
        import kronicler from 'kronicler/vite';
        import { createServer } from ${JSON.stringify(import.meta.resolve('vite'))};
        const plugins = [kronicler({ include: 'src/**' })];
        const server = await createServer({ base: '/shop/', logLevel: 'warn', plugins, server: { host: '127.0.0.1', port: 0 } });
        await server.listen();
        console.log('port ' + server.httpServer.address().port + '.');
        process.stdin.on('end', () => server.close()).resume();`,
    });
    onTestFinished(() => removeFolder(project));
    const store = join(project, '.kronicler_data');
    const server = await startServer(project, ['dev.mjs']);
    try {
      const page = await newPage(`http://127.0.0.1:${server.port}/shop/`);
      await page.evaluate('window.survives = true, window.worklet');
      await storeWhen(store, ({ named }) => named('count') && named('inWorker'));
      writeFiles(project, { 'src/counter.js': counter(5) });
      await storeWhen(store, ({ named }) => named('count').calls === 2);
      expect(await page.evaluate('[window.edit, window.survives]')).toEqual([5, true]);
      const stranger = { headers: { origin: 'https://other.example' }, body: '{}' };
      expect((await send(server.port, 'POST', '/shop/__kronicler-ingest', stranger)).status).toBe(403);
    } finally {
      expect(await server.stop()).toMatchObject({ code: 0, stderr: '' });
    }
    const { functions, roots } = await readStore(store);
    expect(functions.map(({ name, line }) => `${name}:${line}`).sort()).toEqual(['count:6', 'inWorker:1']);
    expect(outline(roots)).toEqual({ 'count ×2': {}, 'inWorker ×1': {} });
  });
});
