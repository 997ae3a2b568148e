/** The conformance cases in Chromium: with the browser runtime, each prints the same and records what it does in Node. */
import { join } from 'node:path';
import kronicler from 'kronicler/vite';
import { build } from 'vite';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readCases } from '../conformance/cases.ts';
import { generatedCases } from '../conformance/generated-cases.ts';
import { writeProjects } from '../conformance/projects.ts';
import { callsOfCase, describeCalls } from '../conformance/recorded-calls.ts';
import { describeWithBrowser, launchBrowser } from '../support/browser.ts';
import { makeProject, removeFolder, writeFiles } from '../support/project.ts';
import { storeWhen } from './read-store.ts';
import { serveSite } from './site.ts';

const BEYOND_A_BUNDLE = ['process', 'sloppy', 'standard-decorators', 'large'];
const cases = [...readCases(), ...generatedCases(1, 24)].filter(
  ({ name, needs, files }) =>
    // docs/marking.md lists this difference.
    name !== 'own-promise' &&
    !needs.some((need) => BEYOND_A_BUNDLE.includes(need)) &&
    !/node:|process\.|Buffer/.test(Object.values(files).join()),
);

/** Runs in the page. Timers fire in order of their due time, at once, so that both builds meet the same ones. */
const DRIVER = `async (names) => {
  const { finish } = await import('/finish.js');
  let timers = [], now = 0, lines;
  window.setTimeout = (run, ms = 0, ...args) => timers.push({ due: now + Math.max(1, ms), run: () => run(...args) });
  window.setImmediate = (run, ...args) => timers.push({ due: now, run: () => run(...args) });
  window.printTrace = (error, frames = 1) =>
    lines.push(...error.stack.split('\\n').slice(1, frames + 1).map((line) => line.replace(/\\(?http.*/, '')));
  console.log = (...values) => lines.push(values.map((value) => {
    try { return typeof value === 'string' ? value : JSON.stringify(value) ?? typeof value; } catch { return typeof value; }
  }).join(' '));
  addEventListener('unhandledrejection', (event) => lines.push('unhandled ' + event.reason));
  const nextTask = () => scheduler.postTask(() => {});
  const outputs = {};
  for (const name of names) {
    lines = outputs[name] = [];
    await import('/' + name + '/main.js');
    for (await nextTask(); timers.length > 0; await nextTask()) {
      const timer = timers.sort((a, b) => a.due - b.due).shift();
      now = timer.due;
      timer.run();
    }
  }
  finish();
  return outputs;
}`;

describeWithBrowser('the conformance cases in Chromium', () => {
  let dir: string;
  const outputs = { plain: {}, instrumented: {} };
  let store: Awaited<ReturnType<typeof storeWhen>>;

  beforeAll(async () => {
    vi.stubEnv('KRONICLER_SAMPLING', 'off');
    dir = makeProject();
    const browser = await launchBrowser();
    const storeDir = join(dir, 'store');
    try {
      for (const kind of ['plain', 'instrumented']) {
        for (const [at, project] of writeProjects(dir, cases, {
          format: 'esm',
          target: 'node20',
          instrumented: kind !== 'plain',
          peers: dir,
        }).entries()) {
          const { root, outDir, entries } = project.job;
          writeFiles(root, { 'finish.js': '// @capture\nexport function finish() {}' });
          await build({
            root,
            configFile: false,
            logLevel: 'error',
            plugins: kind === 'plain' ? [] : [kronicler({ browser: { endpoint: '/calls' } })],
            build: {
              outDir,
              minify: false,
              modulePreload: false,
              rolldownOptions: {
                input: { ...entries, finish: join(root, 'finish.js') },
                preserveEntrySignatures: 'strict',
                output: { entryFileNames: '[name].js' },
              },
            },
          });
          const site = await serveSite(outDir, { dir: storeDir });
          const page = await browser.newPage();
          await page.goto(site.url);
          const names = JSON.stringify(project.cases.map(({ name }) => name));
          Object.assign(outputs[kind], await page.evaluate(`(${DRIVER})(${names})`));
          if (kind !== 'plain') store = await storeWhen(storeDir, ({ named }) => named('finish')?.calls === at + 1);
          await page.close();
          await site.close();
        }
      }
    } finally {
      await browser.close();
    }
  });
  afterAll(() => removeFolder(dir));

  test.each(cases.map((item) => [item.name, item]))('%s', (name, item) => {
    const printed = outputs.instrumented[name];
    expect(printed.length).toBeGreaterThan(0);
    expect(printed).toEqual(outputs.plain[name]);
    const calls = callsOfCase({ ...store, detailed: [] }, name);
    if (item.check) return item.check(printed.join('\n'), calls);
    // A page ignores these options, and so keeps the calls that they leave out.
    if (name.startsWith('options-')) return;
    const { sites, tree } = describeCalls(calls);
    expect(sites).toBe(item.expected.sites);
    // The query folds recursion. browser.test.ts covers that tree.
    if (!calls.roots.some((root) => root.recursive)) expect(tree).toBe(item.expected.tree);
  });
});
