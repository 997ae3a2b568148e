import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { formatCount } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import { parse } from 'csv-parse/sync';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { describeWithBrowser, launchBrowser } from '../support/browser.ts';
import { kr, krJson, makeFolder, removeFolder } from '../support/project.ts';
import { writeShopStore } from '../support/shop-store.ts';
import { writeStore } from '../support/stores.ts';
import { HOSTILE_NAMES, hostileRuns } from './serving.ts';

const dir = makeFolder({ 'package.json': '{}', 'a-file': '' });
const shop = writeShopStore(join(dir, '.kronicler_data'), { dropped: 12 });
afterAll(() => removeFolder(dir));

const read = (path) => readFileSync(join(dir, path), 'utf8');
const table = (path) => parse(read(path), { columns: true });
const sum = (rows, key) => rows.reduce((total, row) => total + Number(row[key]), 0);

test('--out writes the page, the charts, and tables that agree with kr stats', async () => {
  const { files } = await krJson(dir, ['report', '--out', 'out/all', '--top', '2', '--bucket', '10m']);
  const names = ['report.html', 'top-functions.svg', 'calls-over-time.svg', 'histogram-01.svg', 'histogram-02.svg'];
  names.push(
    ...['functions', 'calls-over-time', 'histograms', 'resources', 'errors', 'stuck-threads'].map(
      (name) => `${name}.csv`,
    ),
  );
  expect(files).toEqual(names.map((name) => join('out/all', name)));
  expect(readdirSync(join(dir, 'out/all')).sort()).toEqual(names.sort());

  const { functions } = await krJson(dir, ['stats']);
  const figuresOf = ({ name, calls, p99Ns }) => [name, Number(calls), Number(p99Ns)];
  expect(table('out/all/functions.csv').map(figuresOf)).toEqual(functions.map(figuresOf));
  expect(sum(table('out/all/calls-over-time.csv'), 'calls')).toBe(shop.calls);
  expect(sum(table('out/all/histograms.csv'), 'calls')).toBe(sum(functions.slice(0, 2), 'calls'));
  expect(table('out/all/resources.csv').map(({ name, cpuShare }) => [name, Number(cpuShare).toFixed(2)])).toEqual([
    ['renderPage', '0.94'],
    ['rankResults', '0.94'],
  ]);
  const page = read('out/all/report.html');
  for (const text of [
    '<h1>Timings of shop</h1>',
    formatCount(shop.calls),
    'Calls per 10 min',
    'Dropped: 12 calls',
    'formatMoney ~',
    'Sampled:',
    'CPU / wall time',
  ]) {
    expect(page.includes(text), text).toBe(true);
  }
});

test('it covers one run, and says so', async () => {
  const { code, stdout } = await kr(dir, ['report', '--run', 'web-2-2.4.0', '--title', 'Load test']);
  expect([code, stdout]).toEqual([0, 'Wrote kronicler-report.html.\n']);
  const { functions } = await krJson(dir, ['stats', '--run', 'web-2-2.4.0']);
  const page = read('kronicler-report.html');
  for (const text of ['<title>Load test</title>', '--run web-2-2.4.0', `>${formatCount(sum(functions, 'calls'))}<`])
    expect(page.includes(text), text).toBe(true);
});

test('one call of no duration, timed in a browser, makes a sound page', async () => {
  writeStore(join(dir, 'one'), [{ id: 'r', coarseClock: true, calls: [{ name: 'blink', durationNs: 0 }] }]);
  const { stdout } = await kr(dir, ['report', '-', '--dir', 'one']);
  expect(stdout.split('<body>')[1]).toMatch(/Coarse clock.*blink/s);
  expect(stdout.split('<body>')[1]).not.toMatch(/NaN|Infinity|undefined/);
});

test.concurrent.each([
  [['none.html', '--name', 'nothing'], 1, 'no report was written'],
  [['--out', 'a-file'], 1, 'a-file is a file'],
  [['missing/none.html'], 1, 'cannot be written'],
  [['a-file'], 2, 'does not end in .html'],
  [['none.html', '--top', 'all'], 2, 'at most 99'],
])('%j is refused', async (flags, code, message) => {
  expect(await kr(dir, ['report', ...flags])).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect([existsSync(join(dir, 'none.html')), read('a-file')]).toEqual([false, '']);
});

describeWithBrowser('in a browser', () => {
  test('it fetches nothing, and hostile names stay text in the page, the charts and the tables', async () => {
    writeStore(join(dir, 'hostile'), hostileRuns());
    await krJson(dir, ['report', '--dir', 'hostile', '--out', 'out/hostile', '--title', HOSTILE_NAMES[1]]);
    expect(table('out/hostile/functions.csv').map(({ name }) => name)).toContain("'=cmd|' /C calc'!A0");

    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const events = [];
    page.on('request', (request) => request.url().startsWith('data:') || events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    const url = pathToFileURL(join(dir, 'out/hostile/report.html')).href;
    await page.goto(url);
    expect(events).toEqual([url]);
    expect(await page.locator('h1').textContent()).toBe(HOSTILE_NAMES[1]);
    expect(await page.locator('script, img, [onload]').count()).toBe(0);
    const shown = await page.locator('td b').allTextContents();
    expect(new Set(shown)).toEqual(new Set(HOSTILE_NAMES.map((name) => plain(name).replace('\uffff', '\ufffd'))));

    const charts = readdirSync(join(dir, 'out/hostile')).filter((file) => file.endsWith('.svg'));
    const faults = await page.evaluate(
      (texts) =>
        texts.map(
          (text) =>
            new DOMParser()
              .parseFromString(text, 'image/svg+xml')
              .querySelectorAll('parsererror, script, img, [onload]').length,
        ),
      charts.map((file) => read(`out/hostile/${file}`)),
    );
    expect(faults).toEqual(new Array(14).fill(0));
  });
});
