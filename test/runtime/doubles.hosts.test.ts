/** Real libraries' doubles of the clocks and of the file system, installed before and after the runtime loads. */
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { installPeers } from '../support/peers.ts';
import { linkPackage, makeProject, node, ROOT, removeFolder } from '../support/project.ts';
import { program, reader } from './program.ts';

const PEERS = {
  jest: '30',
  '@babel/core': '7',
  '@sinonjs/fake-timers': '15',
  sinon: '21',
  'mock-fs': '5',
  memfs: '4',
  'fs-monkey': '1',
};
const modules = () => join(installPeers('doubles', PEERS), 'node_modules');

const NAP = `
  // @capture
  function nap() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); }
  exports.nap = nap;`;

/** Each installs its doubles, leaves them in place, and sets `seen` to count what they have been asked. */
const DOUBLES = {
  'fake-timers': `const clock = require('@sinonjs/fake-timers').install(); seen = () => clock.countTimers();`,
  'node:test timers': `require('node:test').mock.timers.enable();`,
  'mocks of the clocks': `
    const { mock } = require('node:test');
    const mocks = [mock.method(process.hrtime, 'bigint', () => 5n), mock.method(performance, 'now', () => 5),
      mock.method(Date, 'now', () => 5), mock.method(process, 'cwd', () => '/nowhere')];
    seen = () => mocks.slice(0, 3).reduce((sum, { mock }) => sum + mock.callCount(), 0);`,
  'mock-fs': `
    const mockFs = require('mock-fs');
    mockFs({}, { createCwd: false, createTmp: false });
    seen = () => require('node:fs').readdirSync('/').length;`,
  'stubs of fs': `
    const sinon = require('sinon');
    const stubs = ['mkdirSync', 'existsSync', 'renameSync'].map((name) => sinon.stub(require('node:fs'), name).throws());
    seen = () => stubs.reduce((sum, stub) => sum + stub.callCount, 0);`,
  memfs: `
    const { vol } = require('memfs');
    require('fs-monkey').patchFs(vol);
    seen = () => vol.readdirSync('/').length;`,
};

async function expectTrueRows(store, calls, beganMs) {
  const { nap, dropped } = await store.stats();
  expect({ calls: nap.calls, dropped }).toEqual({ calls, dropped: 0 });
  expect(nap.minNs).toBeGreaterThan(15e6);
  const since = new Date(beganMs - 1000).toISOString();
  const until = new Date(Date.now() + 1000).toISOString();
  expect((await store.read('stats', '--since', since, '--until', until)).functions[0].calls).toBe(calls);
}

describe.for(Object.keys(DOUBLES))('with %s', (name) => {
  test.for([
    ['before', 'on'],
    ['before', 'off'],
    ['after', 'on'],
    ['after', 'off'],
  ])('%s the runtime loads, and the worker %s, rows are true', async ([moment, worker], { skip }) => {
    // With neither a worker nor the original functions, nothing leads to the disk.
    if (name === 'memfs' && moment === 'before' && worker === 'off') skip();
    const app = program({
      // The files are read first, since a double of the file system would hide them.
      'main.cjs': `
        const { readFileSync } = require('node:fs');
        const compile = (file) => new Function('exports', 'require', readFileSync(require.resolve(file), 'utf8'));
        const [runtime, work] = [compile('kronicler/runtime'), compile('./nap.cjs')];
        const loaded = {};
        let seen = () => 0;
        const install = () => { ${DOUBLES[name]} };
        ${moment === 'before' ? 'install(); runtime(loaded);' : 'runtime(loaded); install();'}
        const exported = {};
        work(exported, () => loaded);
        exported.nap();
        // It comes after the runtime's own listener, and so after the last flush.
        process.on('exit', () => { process.exitCode = seen(); });
        process.exit();`,
      'nap.cjs': NAP,
    });
    const beganMs = Date.now();
    await app.succeed({ NODE_PATH: modules(), KRONICLER_WORKER: worker, NODE_NO_WARNINGS: '1' });
    await expectTrueRows(app, 1, beganMs);
  });
});

test('a thread with no worker flushes on time under timers that were mocked first', async () => {
  const app = program({
    'main.cjs': `
      const realTimeout = setTimeout;
      require('node:test').mock.timers.enable();
      require('./nap.cjs').nap();
      require('node:fs').watch('.', (_, file) => file === '.kronicler_data' && realTimeout(() => process.kill(process.pid), 200));`,
    'nap.cjs': NAP,
  });
  const beganMs = Date.now();
  expect(await app.run({ KRONICLER_WORKER: 'off', NODE_NO_WARNINGS: '1' })).toMatchObject({ signal: 'SIGTERM' });
  await expectTrueRows(app, 1, beganMs);
});

function testedProject(files) {
  const dir = makeProject({ 'package.json': '{ "name": "app" }', 'src/nap.js': NAP, ...files });
  onTestFinished(() => removeFolder(dir));
  return dir;
}

test.for(['true', 'false'])("Jest's doubles and --detectLeaks pass with KRONICLER_ENABLED=%s", async (enabled) => {
  const suite = `
    jest.mock('fs');
    jest.useFakeTimers({ now: 0 });
    const { nap } = require('./src/nap.js');
    const { flush } = require('kronicler');
    test('naps', async () => {
      nap();
      await flush();
      expect(jest.getTimerCount()).toBe(0);
      expect(require('fs').mkdirSync).not.toHaveBeenCalled();
    });`;
  const dir = testedProject({
    'babel.config.json': '{ "plugins": ["kronicler/babel"] }',
    'jest.config.json': '{ "transformIgnorePatterns": ["/dist/"] }',
    'a.test.js': suite,
    'b.test.js': suite,
  });
  const beganMs = Date.now();
  const jest = [join(modules(), 'jest/bin/jest.js'), '-i', '--detectLeaks', '--no-cache'];
  const { code, stderr } = await node(dir, jest, { KRONICLER_ENABLED: enabled });
  expect(code, stderr).toBe(0);
  if (enabled === 'true') await expectTrueRows(reader(dir), 2, beganMs);
});

test("Vitest's fake timers, spies and mocks of modules leave the rows true", async () => {
  const dir = testedProject({
    'vitest.config.mjs': `import kronicler from 'kronicler/vite';\nexport default { plugins: [kronicler()] };`,
    'src/nap.js': NAP.replace('exports.nap = nap;', 'export { nap };'),
    'a.test.js': `
      import { expect, test, vi } from 'vitest';
      vi.mock('node:fs');
      vi.useFakeTimers({ now: 0 });
      vi.spyOn(process, 'cwd').mockReturnValue('/nowhere');
      test('naps', async () => {
        const { nap } = await import('./src/nap.js');
        const stringify = vi.spyOn(JSON, 'stringify');
        nap();
        expect(stringify).not.toHaveBeenCalled();
        expect(vi.getTimerCount()).toBe(0);
      });`,
  });
  linkPackage(dir, 'vitest');
  const beganMs = Date.now();
  const { code, stdout, stderr } = await node(dir, [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run']);
  expect(code, stdout + stderr).toBe(0);
  await expectTrueRows(reader(dir), 1, beganMs);
});
