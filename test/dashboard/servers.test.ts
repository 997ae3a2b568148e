/** The dashboard in each place where it is served: the docs' servers, a bundled server, `kr serve` and Vite. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { linkFrameworks } from '../support/frameworks.ts';
import {
  kr,
  linkPackage,
  makeFolder,
  makeProject,
  NODE,
  node,
  ROOT,
  removeFolder,
  start,
  writeFiles,
} from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { writeStore } from '../support/stores.ts';
import { ask, BEARER, serve, TOKEN } from './serving.ts';

/** Moves a program's server to a free port on loopback, and prints its origin. */
const ANY_PORT = `const { Server } = require('node:net');
const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  this.once('listening', () => console.log('http://127.0.0.1:' + this.address().port));
  return listen.call(this, 0, '127.0.0.1', args.find((arg) => typeof arg === 'function'));
};`;

const dir = makeProject({ 'any-port.cjs': ANY_PORT });
const store = join(dir, '.kronicler_data');
beforeAll(() => {
  linkFrameworks(dir);
  linkPackage(dir, 'vite');
  writeStore(store, [{ id: 'r', calls: [{ name: 'priceCart', durationNs: 300 }] }]);
});
afterAll(() => removeFolder(dir));

async function launch(file, cwd = dir) {
  const env = { DASHBOARD_TOKEN: TOKEN, KRONICLER_DIR: store };
  const { child, done, printed } = start(NODE, ['-r', join(dir, 'any-port.cjs'), file], { cwd, env });
  onTestFinished(async () => {
    child.kill();
    expect((await done).stderr).toBe('');
  });
  return (await printed('\n')).split('\n')[0];
}

async function expectDashboard(base, headers = BEARER) {
  for (const path of ['', '/']) {
    const page = await fetch(base + path, { headers, redirect: 'error' });
    expect([page.status, await page.text()]).toEqual([200, expect.stringContaining('<title>Kronicler</title>')]);
  }
  const json = async (path) => (await fetch(base + path, { headers })).json();
  expect((await json('/api/stats?name=price*')).functions).toMatchObject([{ name: 'priceCart', meanNs: 300 }]);
  expect(await json('/logs')).toEqual([[0, 'priceCart', expect.any(Number), 300]]);
}

test.each(['Express', 'Fastify', 'Koa', 'Hono', 'node:http'])("the docs' %s server", async (heading) => {
  const file = `${heading.replace(':', '-')}.js`;
  writeFiles(dir, { [file]: snippets('dashboard.md', heading)[0] });
  const origin = await launch(file);
  await expectDashboard(`${origin}/kronicler`);
  expect((await ask(`${origin}/kronicler/logs`)).status).toBe(401);
});

describe('in an application', () => {
  const PLAIN = snippets('dashboard.md', 'node:http')[0];

  async function bundled(options) {
    const outdir = makeFolder();
    onTestFinished(() => removeFolder(outdir));
    writeFiles(dir, { 'server.js': PLAIN });
    await build({
      entryPoints: [join(dir, 'server.js')],
      outdir,
      bundle: true,
      minify: true,
      platform: 'node',
      ...options,
    });
    return outdir;
  }

  test('it works from one minified CommonJS file, away from the package', async () => {
    await expectDashboard(`${await launch('server.js', await bundled({ format: 'cjs' }))}/kronicler`);
  });

  test('a chunk that was not deployed is named as the cause', async () => {
    const outdir = await bundled({ format: 'esm', splitting: true, outExtension: { '.js': '.mjs' } });
    rmSync(
      join(
        outdir,
        readdirSync(outdir).find((file) => file.startsWith('embedded')),
      ),
    );
    const origin = await launch('server.mjs', outdir);
    for (const path of ['/kronicler', '/kronicler/api/stats']) {
      expect(await ask(origin + path, BEARER)).toMatchObject({
        status: 500,
        text: expect.stringContaining('deploy every chunk'),
      });
    }
  });

  test('the page and the worker are loaded on first use, and the worker neither runs preloads nor holds the process', async () => {
    writeFiles(dir, {
      'preload.cjs': "if (!require('node:worker_threads').isMainThread) throw new Error('The preload ran again.');",
      'light.cjs': `const { dashboardHandler } = require('kronicler/http');
        const isLoaded = () => Object.values(require.cache).some(({ exports }) => exports.queryWorkerSource);
        const dashboard = dashboardHandler({ authorize: () => true });
        const before = isLoaded();
        dashboard.fetch(new Request('http://localhost/api/stats')).then(({ status }) => console.log(before, isLoaded(), status));`,
    });
    const result = await node(dir, ['light.cjs'], { NODE_OPTIONS: '-r ./preload.cjs' });
    expect(result).toMatchObject({ code: 0, stdout: 'false true 200\n', stderr: '' });
  });

  test('the licences of what the page holds are shipped', () => {
    const licences = readFileSync(join(ROOT, 'dist/third-party-licences.txt'), 'utf8');
    expect(licences).toMatch(/inter \d[\s\S]*OPEN FONT LICENSE[\s\S]*preact \d[\s\S]*MIT[\s\S]*uplot \d[\s\S]*MIT/);
  });
});

describe('kr serve', () => {
  test('it serves this machine, by its own names, with ingest off, and stops cleanly', async () => {
    const { origin, close } = await serve(dir, ['--critical', '50ms']);
    onTestFinished(close);
    expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:/);
    await expectDashboard(origin, {});
    expect(JSON.parse((await ask(`${origin}/api/store`)).text).thresholds).toEqual({
      warningNs: 50e6,
      criticalNs: 50e6,
    });
    expect((await ask(`${origin}/api/stats`, { host: 'other.example' })).status).toBe(403);
    expect((await ask(`${origin}/favicon.ico`)).status).toBe(404);
    expect(await ask(`${origin}/ingest`, {}, 'POST')).toMatchObject({
      status: 404,
      text: expect.stringContaining('--ingest'),
    });
    const taken = await kr(dir, ['serve', '--port', new URL(origin).port]);
    expect(taken).toMatchObject({ code: 1, stderr: expect.stringContaining('is in use') });
    expect(await close()).toMatchObject({ code: 0, stderr: '' });
  });

  test('with a token, reading needs it, and ingest needs a listed origin and gives nothing back', async () => {
    const flags = ['--ingest', '--origin', 'https://shop.example', '--allow-host', 'timings.example'];
    const { origin, close } = await serve(dir, flags, { KRONICLER_TOKEN: TOKEN });
    onTestFinished(close);
    await expectDashboard(origin);
    const statusOf = async (path, headers, method) => (await ask(origin + path, headers, method)).status;
    expect(await statusOf('/api/stats')).toBe(401);
    expect(await statusOf('/api/stats', { ...BEARER, host: 'timings.example' })).toBe(200);
    expect(await statusOf('/api/stats', { ...BEARER, host: 'other.example' })).toBe(403);
    // An empty batch gets as far as the decoder.
    expect(await statusOf('/ingest', { origin: 'https://shop.example' }, 'POST')).toBe(400);
    expect(await statusOf('/ingest', { origin: 'https://other.example' }, 'POST')).toBe(403);
    expect(await statusOf('/ingest', { host: 'other.example' }, 'POST')).toBe(403);
    expect(await statusOf('/ingest')).toBe(405);
    expect((await close()).stdout).not.toContain(TOKEN);
  });

  test.concurrent.each([
    [['--host', '0.0.0.0'], 'lets other machines in, so it needs a token'],
    [['--host', ''], 'needs a token'],
    [['--allow-host', 'timings.example'], 'needs a token'],
    [['--token', 'short'], 'the token must be at least 16'],
    [['--port', '70000'], 'is not a port'],
    [['--warning', '1s', '--critical', '5ms'], 'must not be above'],
    [['--origin', 'https://shop.example'], '--origin is for --ingest'],
  ])('it does not start with %j', async (flags, message) => {
    expect(await kr(dir, ['serve', ...flags])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

test("Vite's dev server has it at /__kronicler, for this machine", async () => {
  writeFiles(dir, {
    'dev.js': `import kronicler from 'kronicler/vite';
      import { createServer } from 'vite';
      const server = await createServer({ base: '/shop/', plugins: [kronicler()], server: { host: '127.0.0.1', watch: null }, optimizeDeps: { noDiscovery: true } });
      await server.listen();
      server.printUrls();`,
  });
  const { child, done, printed } = start(NODE, ['dev.js'], { cwd: dir, env: { NO_COLOR: '1' } });
  onTestFinished(() => child.kill() && done);
  const [url] = /http:\S+__kronicler/.exec(await printed('__kronicler'));
  await expectDashboard(url, {});
  await expectDashboard(url.replace('/__', '/shop/__'), {});
  expect((await ask(`${url}/api/stats`, { 'x-forwarded-for': '203.0.113.9' })).status).toBe(403);
  const { headers } = await ask(`${url}/api/stats`, { origin: 'http://localhost:9999' });
  expect(headers['access-control-allow-origin']).toBeUndefined();
});
