/** The page, in Chromium. Every test also fails on a script error, a breach of the policy, or a request to another host. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStore, stats } from '@kronicler/query';
import { prune } from '@kronicler/store/writing';
import { formatDuration } from '@kronicler/text/duration';
import { formatCount } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import { parse } from 'csv-parse/sync';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { nameOf, writeMonth } from '../bench/month-of-calls.ts';
import { describeWithBrowser, launchBrowser } from '../support/browser.ts';
import { makeFolder, removeFolder } from '../support/project.ts';
import { writeShopStore } from '../support/shop-store.ts';
import { writeStore } from '../support/stores.ts';
import { HOSTILE_NAMES, hostileRuns, type Mounted, mount, TOKEN } from './serving.ts';

const VIEWS = ['', 'flame', 'slow', 'errors', 'releases', 'runs', 'hosts'];
const PLACE_ORDER = 'function?name=placeOrder&file=src/checkout/order.ts';
const PATIENCE = { timeout: 30_000 };
const eventually = (read) => expect.poll(read, PATIENCE);

describeWithBrowser('the dashboard', () => {
  let scratch: string;
  let shopDir: string;
  let shop: ReturnType<typeof writeShopStore>;
  let browser: Browser;
  let tab: Page;
  let shopServer: Mounted;
  beforeAll(async () => {
    scratch = makeFolder();
    shopDir = join(scratch, 'shop');
    shop = writeShopStore(shopDir, { dropped: 12 });
    [browser, shopServer] = await Promise.all([launchBrowser(), mount({ dir: shopDir, authorize: () => true })]);
    tab = await browser.newPage({ reducedMotion: 'reduce', timezoneId: 'Asia/Kolkata' });
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), shopServer?.close()]);
    removeFolder(scratch);
  });

  /** One tab serves every test, since a new one costs more than most tests do. */
  async function visit({ origin }, hash = '', { width = 1440, colorScheme = 'light' as 'light' | 'dark' } = {}) {
    const faults = [];
    await Promise.all([tab.setViewportSize({ width, height: 900 }), tab.emulateMedia({ colorScheme })]);
    await tab.route(
      (url) => url.origin !== origin,
      (route) => faults.push(route.request().url()) && route.abort(),
    );
    tab.on('pageerror', (error) => faults.push(error));
    tab.on('console', (message) => message.text().startsWith('Failed to load resource') || faults.push(message.text()));
    onTestFinished(async () => {
      await tab.evaluate(() => localStorage.clear());
      await tab.goto('about:blank');
      await tab.unrouteAll();
      for (const event of ['pageerror', 'console']) tab.removeAllListeners(event);
      expect(faults).toEqual([]);
    });
    await tab.goto(`${origin}/admin/timings#/${hash}`);
    return tab;
  }

  async function served(name, runs, options = { authorize: () => true }) {
    const dir = join(scratch, name);
    if (runs) writeStore(dir, runs);
    const server = await mount({ dir, ...options });
    onTestFinished(server.close);
    return { ...server, dir };
  }

  const card = (page, name) => page.getByRole('region', { name, exact: true });
  const namesIn = (page, name = 'Functions') => card(page, name).locator('[data-row]').allTextContents();
  const rowOf = (page, name) =>
    card(page, 'Functions').locator('tr', { has: page.getByRole('link', { name, exact: true }) });
  const figure = (page, label) =>
    page
      .locator('.figures > div', { has: page.getByText(label, { exact: true }) })
      .locator('.value')
      .textContent();
  const queryOf = (page) => Object.fromEntries(new URLSearchParams(page.url().split('?')[1]));

  async function show(page, hash) {
    await page.evaluate(
      (next) =>
        new Promise((resolve) => {
          addEventListener('hashchange', () => requestAnimationFrame(resolve), { once: true });
          location.hash = `#/${next}${next.includes('?') ? '&' : '?'}visit=${Math.random()}`;
        }),
      hash,
    );
    await page.waitForFunction(() => document.querySelector('.card') && !document.querySelector('[aria-busy=true]'));
  }

  async function download(page, name) {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      card(page, name)
        .getByRole('button', { name: /^Download/ })
        .click(),
    ]);
    return parse(readFileSync(await file.path()), { columns: true });
  }

  test("the overview has the store's figures, with what qualifies them", async () => {
    const page = await visit(shopServer);
    expect(await figure(page, 'Calls')).toBe(formatCount(shop.calls));
    expect(await figure(page, 'Errors')).toBe(formatCount(shop.errors));
    expect(await figure(page, 'Dropped calls')).toBe('12');
    expect(await page.getByRole('note').textContent()).toContain('12 calls were dropped');
    await eventually(() => figure(page, 'Stuck threads')).toBe('1');

    const { functions } = await stats(openStore(shopDir));
    expect(await namesIn(page)).toEqual(functions.map(({ name }) => name));
    const money = functions.find(({ name }) => name === 'formatMoney');
    const cells = await rowOf(page, 'formatMoney').locator('td').allTextContents();
    expect(cells[0]).toContain('sampled');
    expect(cells.slice(5, 10)).toEqual(
      [money.meanNs, money.p50Ns, money.p95Ns, money.p99Ns, money.maxNs].map(formatDuration),
    );
    expect(cells[5]).toMatch(/^3\d\d ns$/);
    expect(await rowOf(page, 'sendReceipt').textContent()).toContain('promise');
    expect(await rowOf(page, 'Payments.charge').textContent()).toContain('Warning');
    await eventually(() => rowOf(page, 'Pricing.applyCoupons').textContent()).toMatch(/\d× usual/);
    await eventually(() => rowOf(page, 'priceCart').getByRole('img').getAttribute('aria-label')).toMatch(
      /^The mean ranges/,
    );
    expect(await namesIn(page, 'Resources')).toEqual(['renderPage', 'rankResults']);
    const buckets = await download(page, 'Calls');
    expect(buckets.reduce((sum, { succeeded, errors }) => sum + Number(succeeded) + Number(errors), 0)).toBe(
      shop.calls,
    );
  });

  test('search, order, hiding and thresholds live in the address, and shape the download', async () => {
    const page = await visit(shopServer);
    await page.getByRole('searchbox').fill('CHECKOUT src');
    await card(page, 'Functions').getByRole('button', { name: 'Function', exact: true }).click();
    await page.getByRole('button', { name: 'Hide placeOrder' }).click();
    await page.getByRole('button', { name: 'Thresholds' }).click();
    await page.getByLabel('Warning: mean over').fill('10');
    await page.keyboard.press('Enter');
    expect(await page.getByRole('alert').textContent()).toContain('Add a unit');
    await page.getByLabel('Warning: mean over').fill('10 ms');
    await page.getByLabel('Critical: mean over').fill('0.1s');
    await page.getByLabel('Least calls').fill('500');
    await page.keyboard.press('Enter');

    await page.reload();
    await eventually(() => namesIn(page)).toEqual(['Payments.charge', 'reserveStock']);
    expect((await download(page, 'Functions')).map(({ name, health }) => `${name} ${health}`)).toEqual([
      'Payments.charge critical',
      'reserveStock warning',
    ]);
    await page.getByRole('button', { name: '1 hidden' }).click();
    await eventually(() => namesIn(page)).toContain('placeOrder');
  });

  test('on millions of rows, percentiles follow the table, and sorting and the download have them all', async () => {
    const server = await served('month', undefined);
    writeMonth(server.dir, 3_100_000, 60);
    const { functions } = await stats(openStore(server.dir), {}, { sort: 'p99' });
    const p99Of = (wanted) => functions.find(({ name }) => name === wanted).p99Ns;
    const page = await visit(server);
    await eventually(() => rowOf(page, nameOf(59)).locator('td').nth(8).textContent()).toBe(
      formatDuration(p99Of(nameOf(59))),
    );
    const asked = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
    expect(asked.find((url) => url.includes('api/stats'))).toMatch(/percentiles=0$/);
    const saved = await download(page, 'Functions');
    expect(saved).toHaveLength(60);
    for (const { name, p99Ns } of saved) expect(Number(p99Ns)).toBe(p99Of(name));
    await card(page, 'Functions').getByRole('button', { name: 'p99' }).click();
    await card(page, 'Functions').getByRole('button', { name: 'p99' }).click();
    await eventually(async () => p99Of((await namesIn(page))[0])).toBe(functions[59].p99Ns);
  });

  test('dragging across a chart zooms to whole buckets, and Back undoes it', async () => {
    const page = await visit(shopServer, '?bucket=10m');
    const { x, y, width } = await card(page, 'Calls').locator('.u-over').boundingBox();
    await page.mouse.move(x + width * 0.3, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.5, y + 50, { steps: 3 });
    await page.mouse.up();
    await eventually(() => queryOf(page).since).toMatch(/0:00Z$/);
    const [sinceNs, untilNs] = [queryOf(page).since, queryOf(page).until].map(
      (time) => BigInt(Date.parse(time)) * 1_000_000n,
    );
    expect(Number(untilNs - sinceNs) / 60e9).toBeOneOf([30, 40]);
    const { functions } = await stats(openStore(shopDir), { sinceNs, untilNs });
    await eventually(() => figure(page, 'Calls')).toBe(
      formatCount(functions.reduce((sum, { calls }) => sum + calls, 0)),
    );
    await page.goBack();
    await eventually(() => figure(page, 'Calls')).toBe(formatCount(shop.calls));
  });

  test("a typed range is in the reader's zone, and an empty one offers the way back", async () => {
    const page = await visit(shopServer);
    await page.getByRole('button', { name: 'All time' }).click();
    await page.getByLabel('From', { exact: true }).fill('3 Dec 2020 9:00');
    await page.getByLabel('To', { exact: true }).fill('2020-12-03');
    await page.keyboard.press('Enter');
    await page.getByText('No calls here').waitFor();
    expect(queryOf(page)).toEqual({ since: '2020-12-03T03:30:00Z', until: '2020-12-03T18:30:00Z' });
    await page.getByRole('button', { name: 'Clear the range and filters' }).click();
    expect(await figure(page, 'Calls')).toBe(formatCount(shop.calls));
  });

  test("a function's page leads in one click to a slow call's waterfall", async () => {
    const page = await visit(shopServer, PLACE_ORDER);
    const [whole] = (await stats(openStore(shopDir), { names: ['placeOrder'] })).functions;
    expect(await figure(page, 'p99')).toBe(formatDuration(whole.p99Ns));
    await eventually(() => namesIn(page, 'Callers')).toEqual(['POST /checkout']);
    await eventually(() => namesIn(page, 'Callees')).toContain('Payments.charge');
    expect(await card(page, 'The mean call').textContent()).toContain(
      `Busy ${formatDuration(whole.busyNs / whole.calls)}`,
    );
    for (const name of ['Heat map', 'Histogram']) {
      await card(page, name).locator('.legend').waitFor();
      expect((await download(page, name)).reduce((sum, { calls }) => sum + Number(calls), 0)).toBe(whole.calls);
    }
    const points = (await download(page, 'Percentiles')).filter(({ p99Ns }) => p99Ns);
    const sinceNs = BigInt(Date.parse(points[3].start)) * 1_000_000n;
    const [inBucket] = (
      await stats(openStore(shopDir), { names: ['placeOrder'], sinceNs, untilNs: sinceNs + 120_000_000_000n })
    ).functions;
    expect(Number(points[3].p50Ns)).toBe(inBucket.p50Ns);

    await card(page, 'Slowest calls').getByRole('link').first().click();
    await card(page, 'Waterfall').waitFor();
    expect(await figure(page, 'Duration')).toBe(formatDuration(whole.maxNs));
    expect(await page.locator('main').textContent()).toMatch(/cartId: \d+\nitems: Array\(3\).*priced at .*paid at/s);
    expect((await namesIn(page, 'Waterfall')).slice(0, 3)).toEqual(['placeOrder', 'priceCart', 'Pool.query']);
    await page.getByRole('button', { name: 'The calls inside priceCart' }).click();
    await eventually(async () => (await namesIn(page, 'Waterfall')).slice(0, 3)).toEqual([
      'placeOrder',
      'priceCart',
      'reserveStock',
    ]);
  });

  test('errors, stuck threads, releases and the flame graph', async () => {
    const page = await visit(shopServer, 'errors');
    await page.getByText('The card for order <n> was declined').click();
    await page.getByRole('link', { name: 'Open this call' }).first().click();
    await card(page, 'Waterfall').waitFor();
    expect(await page.locator('pre').textContent()).toMatch(
      /^CardError: The card for order \d+ was declined\n +at Payments.charge/,
    );

    await show(page, 'slow');
    await eventually(() => card(page, 'Stuck threads').locator('tbody').textContent()).toMatch(
      /GET \/searchrankResults.*2\.30 s/,
    );

    await show(page, 'releases');
    expect([await figure(page, 'Before'), await figure(page, 'After')]).toEqual(['2.3.1', '2.4.0']);
    expect(await page.locator('tr', { hasText: 'applyCoupons' }).textContent()).toContain('Slower');
    expect(await page.locator('tr', { hasText: 'rankResults' }).textContent()).toContain('Faster');

    await show(page, 'flame');
    const widthOf = async (name) =>
      (await page.getByRole('button', { name: new RegExp(`^${name},`) }).boundingBox()).width;
    const { functions } = await stats(openStore(shopDir));
    const totalOf = (wanted) => functions.find(({ name }) => name === wanted).totalNs;
    expect((await widthOf('rankResults')) / (await widthOf('placeOrder'))).toBeCloseTo(
      totalOf('rankResults') / totalOf('placeOrder'),
      2,
    );
    await page.getByRole('button', { name: /^searchIndex,/ }).click();
    await page.reload();
    expect(await widthOf('searchIndex')).toBe(await widthOf('All'));
  });

  test('hosts are compared, and a row or the menu narrows the page to one', async () => {
    const page = await visit(shopServer);
    const statsOn = async (host, names = undefined) => (await stats(openStore(shopDir), { host, names })).functions;
    const callsOn = async (host) => (await statsOn(host)).reduce((sum, { calls }) => sum + calls, 0);
    await page.getByRole('link', { name: 'Hosts' }).click();
    await eventually(() => namesIn(page, 'Hosts')).toHaveLength(3);
    const hosts = await download(page, 'Hosts');
    for (const { host, calls } of hosts) expect(Number(calls)).toBe(await callsOn(host));
    expect(hosts.reduce((sum, { dropped }) => sum + Number(dropped), 0)).toBe(12);
    await page.getByRole('link', { name: 'web-2' }).click();
    await eventually(() => figure(page, 'Calls')).toBe(formatCount(await callsOn('web-2')));
    await page.getByLabel('Host', { exact: true }).selectOption({ label: 'web-3' });
    await eventually(() => figure(page, 'Calls')).toBe(formatCount(await callsOn('web-3')));

    await show(page, PLACE_ORDER);
    await eventually(() => namesIn(page, 'By host')).toHaveLength(3);
    const [slowest] = await download(page, 'By host');
    const [expected] = await statsOn(slowest.host, ['placeOrder']);
    expect(Number(slowest.p95Ns)).toBe(expected.p95Ns);
    await card(page, 'By host').getByRole('link').first().click();
    await eventually(() => figure(page, 'Mean')).toBe(formatDuration(expected.meanNs));
  });

  test('it can be used with the keyboard alone', async () => {
    const page = await visit(shopServer, '', { colorScheme: 'dark' });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.getByRole('searchbox').waitFor();
    await press('/');
    await page.keyboard.type('pric');
    await eventually(() => namesIn(page)).toHaveLength(2);
    await press('ArrowDown', 'j', 'Enter');
    await eventually(() => page.title()).toBe('Pricing.applyCoupons · Kronicler');

    await card(page, 'Percentiles').getByRole('application').focus();
    await press('Home', 'ArrowRight');
    expect(await card(page, 'Percentiles').getByRole('status').textContent()).toMatch(/p50\d/);
    await press('Enter');
    const spanMs = () => Date.parse(queryOf(page).until) - Date.parse(queryOf(page).since);
    await eventually(spanMs).toBe(120_000);
    await card(page, 'Calls').getByText('per 2 s').waitFor();
    await press('z');
    await eventually(spanMs).toBe(240_000);

    await press('2');
    await page.getByRole('button', { name: /^All,/ }).focus();
    await press('ArrowDown', 'ArrowRight', 'Enter');
    await eventually(() => queryOf(page).zoom).toMatch(/GET|POST/);

    const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    expect(await background()).toBe('rgb(12, 14, 19)');
    await press('t', '?');
    await page.getByRole('dialog').waitFor();
    await page.reload();
    expect(await background()).toBe('rgb(247, 248, 250)');
  });

  test('no view is wider than a phone', async () => {
    const page = await visit(shopServer, '', { width: 360 });
    for (const hash of [...VIEWS, PLACE_ORDER]) {
      await show(page, hash);
      expect([hash, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([hash, 360]);
    }
  });

  test('hostile names stay text, in every view and download', async () => {
    const page = await visit(await served('hostile', hostileRuns()));
    const isClean = async () =>
      expect(
        await page.evaluate(() => [window.hacked, document.querySelectorAll('img, [onload], script').length]),
      ).toEqual([undefined, 1]);
    await eventually(async () => new Set(await namesIn(page))).toEqual(new Set(HOSTILE_NAMES.map(plain)));
    expect((await download(page, 'Functions')).map(({ name }) => name)).toContain("'=cmd|' /C calc'!A0");
    const links = await card(page, 'Functions')
      .locator('[data-row]')
      .evaluateAll((all) => all.map(({ hash }) => hash.slice(2)));
    for (const [at, name] of HOSTILE_NAMES.toReversed().entries()) {
      await show(page, links[at]);
      expect([await page.locator('h1').textContent(), await figure(page, 'Calls')]).toEqual([plain(name), '2']);
      await isClean();
    }
    await card(page, 'Slowest calls').getByRole('link').first().click();
    await card(page, 'Waterfall').waitFor();
    expect(await page.locator('pre').first().textContent()).toBe(HOSTILE_NAMES[0]);
    await isClean();
    for (const hash of VIEWS) {
      await show(page, hash);
      expect(await page.locator('main').textContent()).toContain(HOSTILE_NAMES[0]);
      await isClean();
    }
  });

  test('an empty store says what to do and fills in by itself; live mode follows it, and says when it cannot', async () => {
    const server = await served('growing');
    const page = await visit(server, '?live=1');
    await page.getByText('Waiting for the first call').waitFor();
    expect(await page.locator('main').textContent()).toContain(server.dir);
    for (const id of ['1', '2']) {
      writeStore(server.dir, [{ id, calls: [{ name: 'tick', durationNs: 300 }] }]);
      await eventually(() => figure(page, 'Calls')).toBe(id);
    }
    await server.close();
    await page.getByText('These figures are not being updated').waitFor();
    expect(await figure(page, 'Calls')).toBe('2');
  });

  test('expired rows, damage and a coarse clock are labelled, and a slow call outlives its rows', async () => {
    const calls = Array.from({ length: 3000 }, (_, at) => ({
      name: 'tick',
      atNs: at * 1e8,
      durationNs: 1e5 * (1 + (at % 97)),
    }));
    const server = await served('worn', [{ id: 'old', coarseClock: true, calls }]);
    prune(server.dir, { maxRawBytes: 1 });
    const before = readdirSync(server.dir);
    writeStore(server.dir, [{ id: 'new', calls }]);
    const added = join(
      server.dir,
      readdirSync(server.dir).find((file) => !before.includes(file)),
    );
    const bytes = readFileSync(added);
    writeFileSync(added, bytes.fill(255, 40, bytes.length >> 1));

    const page = await visit(server);
    const notices = async () => (await page.getByRole('note').allTextContents()).join();
    await eventually(notices).toMatch(/store is damaged.*have expired.*coarse clock/);
    await show(page, 'slow?run=old');
    await card(page, 'Slowest calls').getByRole('link').first().click();
    await card(page, 'Waterfall').waitFor();
    expect(await figure(page, 'Duration')).toBe('9.70 ms');
  });

  test('it asks for the token once', async () => {
    const page = await visit(await served('shop', undefined, { token: TOKEN }), 'runs');
    await page.getByLabel('Token').fill('not-the-token');
    await page.keyboard.press('Enter');
    expect(await page.getByRole('alert').textContent()).toBe('That is not the token.');
    await page.getByLabel('Token').fill(` ${TOKEN} `);
    await page.keyboard.press('Enter');
    await card(page, 'Runs').waitFor();
    expect((await page.reload()).status()).toBe(200);
    await eventually(() => namesIn(page, 'Runs')).toHaveLength(6);
  });

  test('an address that makes no sense gives a message, not a blank page', async () => {
    const page = await visit(shopServer, 'nowhere?since=whenever&page=x&sort=constructor&only=__proto__&warning=%');
    expect(await page.getByRole('alert').textContent()).toContain('"whenever" is not a time');
    await page.getByRole('button', { name: 'Clear the range and filters' }).click();
    await eventually(() => namesIn(page)).toHaveLength(18);
    await page.goto(page.url().replace(/#.*/, '#/call?name=gone&start=12'));
    await page.getByText('This call is not in the store').waitFor();
  });
});
