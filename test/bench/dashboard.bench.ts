/**
 * The dashboard in Chromium, on a month of calls: 100 million rows of 5,000 functions. Every visit has a new `kr serve`
 * and an empty browser cache, and is timed from the start of navigation. The store's files are in the system's cache.
 * The store takes about a minute to write, and is kept in .peers.
 */
import assert from 'node:assert';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { openStore, statsNow } from '@kronicler/query';
import { ask, mount, serve } from '../dashboard/serving.ts';
import { launchBrowser } from '../support/browser.ts';
import { ROOT, removeFolder } from '../support/project.ts';
import { nameOf, writeMonth } from './month-of-calls.ts';
import { figure, median, target } from './report.ts';

const ROWS = 1e8;
const FUNCTIONS = 5000;
const ROUNDS = 5;
const STORE = join(ROOT, '.peers/month-of-calls', `store-${ROWS}-of-${FUNCTIONS}`);

function isWhole() {
  if (!existsSync(STORE)) return false;
  const { functions, notices } = statsNow(openStore(STORE));
  return notices.damaged.length === 0 && functions.reduce((sum, { calls }) => sum + calls, 0) === ROWS;
}

function writeStore() {
  for (const dir of [STORE, `${STORE}.part`]) removeFolder(dir);
  writeMonth(`${STORE}.part`, ROWS, FUNCTIONS);
  renameSync(`${STORE}.part`, STORE);
}

/** Runs in the page. Notes when the table, its percentiles and the last answer were painted. */
const WATCH = `
  window.times = {};
  const painted = (name) => requestAnimationFrame(() => setTimeout(() => (times[name] = performance.now())));
  let hasTable = false;
  let hasPercentiles = false;
  new MutationObserver(() => {
    if (!hasTable && document.querySelector('[data-row]')) {
      hasTable = true;
      painted('usable');
    }
    if (hasTable && !hasPercentiles && !document.querySelector('.awaited')) {
      hasPercentiles = true;
      painted('percentiles');
    }
    painted('complete');
  }).observe(document, { subtree: true, childList: true, attributes: true });`;

async function visit(browser, hash, check, pauseMs = 0) {
  const server = await serve(ROOT, ['--dir', STORE]);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  try {
    await sleep(pauseMs);
    await page.addInitScript(WATCH);
    const response = await page.goto(`${server.origin}/#/${hash}`, { waitUntil: 'networkidle' });
    await page.waitForFunction('times.usable && !document.querySelector("[aria-busy=true], .awaited")');
    const times = await page.evaluate('times');
    assert.strictEqual(await page.getByRole('alert').count(), 0);
    await check?.(page);
    return { ...times, html: await response.text() };
  } finally {
    await page.close();
    await server.close();
  }
}

async function isFullOverview(page) {
  assert.strictEqual(await page.locator('.figures .value').first().textContent(), '100,000,000');
  assert.strictEqual(await page.getByRole('img', { name: /^The mean ranges/ }).count(), 50);
  await page.getByText('1–50 of 5,000').waitFor();
}

/** What the heaviest question costs the thread of an application that has mounted the dashboard. */
async function measureMounted() {
  const { origin, close } = await mount({ dir: STORE, authorize: () => true });
  await ask(`${origin}/api/store`);
  const before = performance.eventLoopUtilization();
  const { status } = await ask(`${origin}/api/stats`, { 'accept-encoding': 'gzip' });
  const { active, idle } = performance.eventLoopUtilization(before);
  await close();
  assert.strictEqual(status, 200);
  figure('Percentiles of all 5,000 functions, from a mounted handler', active + idle, 'ms');
  figure("  of which the application's thread was busy, client included", active, 'ms');
}

export default async function run() {
  if (!isWhole()) writeStore();
  const browser = await launchBrowser();
  try {
    // A browser's first page also pays for the browser's own start.
    await visit(browser, 'runs');
    const visits = [];
    for (let round = 0; round < ROUNDS; round++) visits.push(await visit(browser, '', isFullOverview));
    const middle = (name) => median(visits.map((each) => each[name]));
    target('Overview: headline figures, and the table with means and health', middle('usable'), 'ms', { atMost: 1000 });
    figure('  with the percentiles', middle('percentiles'), 'ms');
    figure('  with both charts, the sparklines and the baselines', middle('complete'), 'ms');
    const later = [];
    for (let round = 0; round < ROUNDS; round++) later.push((await visit(browser, '', isFullOverview, 2000)).usable);
    figure('  the table, if opened 2 s after kr serve has started', median(later), 'ms');

    const others = {
      'Overview of a week whose edges cut through rollups': '?since=2026-09-10T09:41:27Z&until=2026-09-17T09:41:27Z',
      "One function's page": `function?name=${nameOf(2000)}&file=src/module0.ts`,
      'Flame graph': 'flame',
      'Slow calls': 'slow',
    };
    for (const [label, hash] of Object.entries(others)) {
      figure(`${label}, complete`, (await visit(browser, hash)).complete, 'ms');
    }

    const [{ html }] = visits;
    const script = /<script[^>]*>(.*)<\/script>/s.exec(html)[1];
    target('Script, gzipped', gzipSync(script).length / 1000, 'KB', { atMost: 150 });
    figure('  the whole page, with its styles and font', gzipSync(html).length / 1000, 'KB');
  } finally {
    await browser.close();
  }
  await measureMounted();
}
