import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { captureRequests } from 'kronicler/http';
import { build } from 'rolldown';
import { expect, onTestFinished, test } from 'vitest';
import { linkFrameworks } from '../support/frameworks.ts';
import { makeFolder, makeProject, node, removeFolder, writeFiles } from '../support/project.ts';
import { sampleBatch } from './batches.ts';
import { outline, readStore } from './read-store.ts';

const PRELUDE = `
import { once } from 'node:events';
import { captureRequests } from 'kronicler/http';
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address().port);
`;

async function run(source, env = {}) {
  const dir = makeProject({ 'main.mjs': PRELUDE + source });
  onTestFinished(() => removeFolder(dir));
  linkFrameworks(dir);
  const { code, stdout, stderr } = await node(dir, ['--import', 'kronicler/register', 'main.mjs'], env);
  expect(code, stderr).toBe(0);
  const store = join(dir, '.kronicler_data');
  return { stdout, stderr, ...(existsSync(store) && (await readStore(store))) };
}

const counts = (functions) => Object.fromEntries(functions.map(({ name, calls, errors }) => [name, [calls, errors]]));

test('HTTP/2 streams that are reset, and pipelined requests that never get their turn, are errors', async () => {
  const { functions } = await run(`
    import http from 'node:http';
    import http2 from 'node:http2';
    import net from 'node:net';
    const routes = ['/ok', '/reset', '/piped'];
    const second = captureRequests(http2.createServer((request, response) =>
      request.url === '/ok' ? response.end('ok') : response.write('part')), { routes });
    const session = http2.connect('http://127.0.0.1:' + (await listen(second)));
    await session.request({ ':path': '/ok' }).toArray();
    const odd = session.request({ ':path': '/ok', ':method': 'INVENTED' });
    odd.end();
    await odd.toArray();
    const stream = session.request({ ':path': '/reset' });
    await once(stream, 'response');
    stream.close(http2.constants.NGHTTP2_CANCEL);
    session.close();
    second.close();

    let arrived = 0;
    const first = captureRequests(http.createServer((request, response) => {
      if (request.url === '/ok') response.end();
      else if (++arrived === 20) setTimeout(() => socket.destroy(), 20);
    }), { routes });
    const socket = net.connect(await listen(first), '127.0.0.1');
    const get = (path) => 'GET ' + path + ' HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n';
    socket.write(get('/ok').repeat(3) + get('/piped').repeat(20));
    await once(socket.resume(), 'close');
    first.close();
  `);
  expect(counts(functions)).toEqual({
    'GET /ok': [4, 0],
    'OTHER /ok': [1, 0],
    'GET /reset': [1, 1],
    'GET /piped': [20, 20],
  });
});

test('requests with no socket are timed: Fastify inject, and Hono request', async () => {
  const { functions, roots } = await run(`
    import Fastify from 'fastify';
    import { Hono } from 'hono';
    // @capture
    function work() { return 'done'; }
    // Routes and hooks that are there already are reached too.
    const fastify = Fastify().get('/injected', { preHandler: () => sleep(1) }, () => work());
    await captureRequests(fastify).inject('/injected');
    const hono = captureRequests(new Hono()).basePath('/api');
    hono.get('/sync', (c) => c.text(work())).get('/async', async (c) => c.text('', 503));
    if (!(hono.request('/api/sync') instanceof Response)) throw new Error('It was made to wait.');
    await hono.request('/api/async');
  `);
  expect(counts(functions)).toMatchObject({
    'GET /injected': [1, 0],
    'GET /api/sync': [1, 0],
    'GET /api/async': [1, 1],
  });
  expect(outline(roots)).toEqual({
    'GET /injected ×1': { 'work ×1': {} },
    'GET /api/sync ×1': { 'work ×1': {} },
    'GET /api/async ×1': {},
  });
});

test('a captured middleware is the caller of what its next() runs, and busy time is counted once', async () => {
  const { roots, named } = await run(`
    import express from 'express';
    import http from 'node:http';
    // @capture
    async function auth(request, response, next) { await sleep(150); next(); }
    // @capture
    function handler(request, response) {
      for (const end = performance.now() + 30; performance.now() < end; );
      response.end();
    }
    // Captured three times over, it is still one request.
    const app = captureRequests(captureRequests(express())).use(auth).get('/page', handler);
    const server = captureRequests(http.createServer(app));
    await fetch('http://127.0.0.1:' + (await listen(server)) + '/page');
    server.close().closeAllConnections();
  `);
  expect(outline(roots)).toEqual({ 'GET /page ×1': { 'auth ×1': { 'handler ×1': {} } } });
  const [request, auth] = [named('GET /page'), named('auth')];
  expect(request.busyNs).toBeGreaterThan(30e6);
  expect(request.busyNs).toBeLessThanOrEqual(auth.busyNs + request.selfNs);
});

test('names that a function gives are bounded, and its faults stay out of the application', async () => {
  const { functions, stderr, stdout } = await run(`
    import http from 'node:http';
    const routes = ({ url }) => (url === '/throw' ? url.no.such : url);
    let served = 0;
    const server = captureRequests(http.createServer((request, response) => (served++, response.emit('close'))), { routes });
    for (let n = -2; n < 10_050; n++) {
      const request = Object.assign(new http.IncomingMessage(null), { method: 'GET', url: n < 0 ? '/throw' : '/' + n });
      server.emit('request', request, new http.ServerResponse(request));
    }
    console.log(served);
  `);
  expect(stdout).toBe('10052\n');
  expect(functions).toHaveLength(10_001);
  expect(counts(functions)).toMatchObject({ '(unmatched)': [2, 2], '(other routes)': [51, 51] });
  expect(stderr).toMatch(/^kronicler: the "routes" function threw .*\nkronicler: requests have 10000 names.*\n$/);
});

test('Koa and Hono run their middleware in the same ticks', async () => {
  const { stdout } = await run(`
    import http from 'node:http';
    import Koa from 'koa';
    import { Hono } from 'hono';
    async function order(capture) {
      const events = [];
      const step = (name) => async (context, next) => {
        if (name === 'a') (async () => { for (let tick = 0; tick < 30; tick++) events.push(await tick); })();
        events.push(name); await null; await next(); events.push('/' + name);
      };
      const server = http.createServer(capture(new Koa()).use(step('a')).use(step('b')).callback());
      await fetch('http://127.0.0.1:' + (await listen(server)));
      server.close().closeAllConnections();
      await capture(new Hono()).use(step('a'), step('b')).get('/', (c) => c.text('')).request('/');
      await sleep(1);
      return events.join();
    }
    console.log(await order((app) => app));
    console.log(await order(captureRequests));
  `);
  const [plain, captured] = stdout.split('\n');
  expect(plain).toMatch(/^a,0,b,.*\/b,.*\/a,/);
  expect(captured).toBe(plain);
});

test('with KRONICLER_ENABLED=false the application is left untouched', async () => {
  const source = `
    import express from 'express';
    const app = express();
    const { handle } = app;
    console.log(captureRequests(app).handle === handle);`;
  expect(await run(source, { KRONICLER_ENABLED: 'false' })).toEqual({ stdout: 'true\n', stderr: '' });
});

test.each(['esm', 'cjs'] as const)('works from one minified %s bundle, away from the package', async (format) => {
  const project = makeProject({
    'main.mjs': `
      import { createServer } from 'node:http';
      import { captureRequests, ingestHandler } from 'kronicler/http';
      const server = captureRequests(createServer(ingestHandler()), { routes: ['/calls'] });
      server.listen(0, '127.0.0.1', async () => {
        const body = ${JSON.stringify(JSON.stringify(sampleBatch()))};
        await fetch('http://127.0.0.1:' + server.address().port + '/calls', { method: 'POST', body });
        server.close().closeAllConnections();
      });`,
  });
  const away = makeFolder();
  onTestFinished(() => [project, away].forEach(removeFolder));
  const output = { format, minify: true, codeSplitting: false };
  const bundle = await build({ input: join(project, 'main.mjs'), platform: 'node', write: false, output });
  const file = format === 'esm' ? 'main.mjs' : 'main.cjs';
  writeFiles(away, { [file]: bundle.output[0].code });
  expect(await node(away, [file])).toMatchObject({ code: 0, stderr: '' });
  expect(outline((await readStore(join(away, '.kronicler_data'))).roots)).toEqual({
    'POST /calls ×1': {},
    'click ×1': { 'render ×2': {} },
  });
});

test.each([
  [undefined, undefined, 'Write captureRequests(app), with no app.use()'],
  [{ name: 'handler' }, undefined, 'Write captureRequests(app), with no app.use()'],
  [createServer(), { name: 'path' }, '"name" must be "route" or "handler"'],
  [createServer(), { routes: ['users'] }, '"routes" must be a function, or a list of patterns'],
  [createServer(), { route: [] }, 'unknown option "route"'],
])('refuses wrong arguments (%#)', (app, options, message) => {
  expect(() => captureRequests(app, options as never)).toThrow(message);
});
