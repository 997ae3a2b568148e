import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { ingestHandler } from 'kronicler/http';
import { expect, onTestFinished, test } from 'vitest';
import { makeFolder, makeProject, removeFolder } from '../support/project.ts';
import { bytesOf, sampleBatch } from './batches.ts';
import { send, startServer } from './client.ts';
import { outline, readStore } from './read-store.ts';

async function serve(options = {}, before = async (_request, _response) => {}) {
  const folder = makeFolder();
  const dir = join(folder, 'store');
  const ingest = ingestHandler({ dir, ...options });
  const handled = [];
  const server = createServer((request, response) => {
    handled.push(before(request, response).then(() => ingest(request, response)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await ingest.close();
    removeFolder(folder);
  });
  const { port } = server.address() as { port: number };
  const post = (batch = sampleBatch(), headers = {}) => send(port, 'POST', '/', { body: bytesOf(batch), headers });
  return { dir, port, post, ingest, server, handled };
}

test('stores a batch before it answers, labelled as coarse', async () => {
  const { dir, post } = await serve();
  const sites = sampleBatch().sites.with(1, ['src/ui.js', 'render', 9, 0, 5, 2]);
  expect(await post(sampleBatch({ dropped: 7, sites }))).toMatchObject({ status: 204, text: '' });
  const store = await readStore(dir);
  expect(store.named('click')).toMatchObject({ calls: 1, totalNs: 1e6, line: 3, file: 'src/ui.js' });
  expect(store.named('render')).toMatchObject({ calls: 7, errors: 3, sampled: true });
  expect([store.dropped, store.notices.coarseClock]).toEqual([7, true]);
  expect((await store.callsOf('click'))[0].run).toMatchObject({ service: 'shop', release: '2.0.0', host: 'browser' });
});

test('gives nothing to read, and writes nothing until a batch is accepted', async () => {
  const { dir, port } = await serve();
  for (const method of ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']) {
    expect(await send(port, method, '/api/stats')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  }
  expect(await send(port, 'POST', '/', { body: '<script>' })).toMatchObject({
    status: 400,
    text: 'This is not a batch of calls: it is not JSON.\n',
  });
  expect(existsSync(dir)).toBe(false);
});

test('refuses other origins unless they are listed', async () => {
  const { port, post } = await serve({ origins: ['https://shop.example'] });
  const from = async (headers) => {
    const response = await post(undefined, headers);
    return [response.status, response.headers['access-control-allow-origin']];
  };
  expect(await from({ origin: 'https://other.example' })).toEqual([403, undefined]);
  expect(await from({ origin: 'null' })).toEqual([403, undefined]);
  expect(await from({ origin: `https://127.0.0.1:${port}`, 'sec-fetch-site': 'cross-site' })).toEqual([403, undefined]);
  expect(await from({ origin: `http://127.0.0.1:${port}` })).toEqual([204, undefined]);
  expect(await from({ origin: 'https://behind.proxy', 'sec-fetch-site': 'same-origin' })).toEqual([204, undefined]);
  expect(await from({ origin: 'https://shop.example' })).toEqual([204, 'https://shop.example']);
});

test('asks authorize, and takes only true for yes', async () => {
  const { post } = await serve({ authorize: async ({ headers }) => headers.cookie === 'ok' || headers.cookie });
  const statuses = [];
  for (const headers of [{}, { cookie: 'truthy' }, { cookie: 'ok' }])
    statuses.push((await post(undefined, headers)).status);
  expect(statuses).toEqual([403, 403, 204]);
});

test('refuses a large batch by its length, or as soon as it grows too large', async () => {
  const { port, post } = await serve({ maxBytes: 1000 });
  const refusal = { status: 413, text: 'A batch may be 1000 bytes at most.\n', headers: { connection: 'close' } };
  const promising = { headers: { 'content-length': 2 ** 40 }, body: (request) => request.flushHeaders() };
  expect(await send(port, 'POST', '/', promising)).toMatchObject(refusal);
  expect(await send(port, 'POST', '/', { body: (request) => request.write(' '.repeat(1001)) })).toMatchObject(refusal);
  expect((await post(undefined, { 'content-encoding': 'gzip' })).status).toBe(415);
  expect((await post()).status).toBe(204);
});

test('refuses batches past the rate', async () => {
  const { post } = await serve({ maxBatchesPerSecond: 2 });
  const responses = await Promise.all(Array.from({ length: 40 }, () => post()));
  expect(responses.filter(({ status }) => status === 204).length).toBeGreaterThanOrEqual(2);
  expect(responses.find(({ status }) => status !== 204)).toMatchObject({
    status: 429,
    headers: { 'retry-after': '1' },
    text: 'The limit is 2 batches a second.\n',
  });
});

test('refuses new names past the limit, and goes on taking the known ones', async () => {
  const { dir, post } = await serve({ maxNames: 2 });
  const renamed = sampleBatch({ sites: sampleBatch().sites.with(0, ['src/ui.js', 'third', 1, 0, 0, 0]) });
  expect([(await post()).status, (await post(renamed)).status, (await post()).status]).toEqual([204, 422, 204]);
  expect(outline((await readStore(dir)).roots)).toEqual({ 'click ×2': { 'render ×4': {} } });
});

test('bounds the bytes that it holds, and frees those of clients that hang up', async () => {
  const { port, post, handled, server } = await serve({ maxBytes: 2 ** 24 });
  const sockets = [];
  for (let client = 0; client < 3; client++) {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    socket.write(`POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${2 ** 24}\r\n\r\n`);
    await once(server, 'request');
    socket.write(Buffer.alloc(2 ** 24 - 1));
    sockets.push(socket);
  }
  const [first] = await Promise.race(sockets.map((socket) => once(socket, 'data')));
  expect(String(first)).toMatch(/^HTTP\/1.1 503/);
  for (const socket of sockets) socket.destroy();
  await Promise.all(handled);
  expect((await post()).status).toBe(204);
});

test('says so when the body has been read already', async () => {
  const { post } = await serve({}, (request) => request.toArray());
  expect(await post()).toMatchObject({ status: 500, text: expect.stringContaining('third argument') });
});

test('refuses batches once it is closed', async () => {
  const { post, ingest } = await serve();
  await post();
  await ingest.close();
  expect((await post()).status).toBe(503);
});

test.each([
  [{ origins: ['https://shop.example/'] }, '"origins" must be a list of origins'],
  [{ origins: '*' }, '"origins" must be a list of origins'],
  [{ maxBytes: '1mb' }, '"maxBytes" must be a whole number'],
  [{ token: 'x' }, 'unknown option "token"'],
])('refuses the options %j', (options, message) => {
  expect(() => ingestHandler(options as never)).toThrow(message);
});

test.each([
  ['a working store', {}, 204, ''],
  ['KRONICLER_ENABLED=false', { KRONICLER_ENABLED: 'false' }, 204, ''],
  ['a store that cannot be written', { KRONICLER_DIR: 'server.cjs/store' }, 202, /^kronicler: cannot write[^\n]*\n$/],
])('with %s, the application runs its preload once and ends by itself', async (label, env, status, stderr) => {
  const dir = makeProject({
    'preload.cjs': `require('node:fs').writeSync(1, 'preloaded\\n')`,
    'server.cjs': `
      const server = require('node:http').createServer(require('kronicler/http').ingestHandler());
      server.listen(0, '127.0.0.1', () => console.log('port ' + server.address().port + '.'));
      process.stdin.on('end', () => server.close()).resume();`,
  });
  onTestFinished(() => removeFolder(dir));
  const server = await startServer(dir, ['server.cjs'], { ...env, NODE_OPTIONS: '--require ./preload.cjs' });
  const post = async () => (await send(server.port, 'POST', '/', { body: bytesOf(sampleBatch()) })).status;
  const statuses = [await post(), await post()];
  const ended = await server.stop();
  expect(statuses).toEqual([status, status]);
  expect(ended).toMatchObject({ code: 0, stdout: `preloaded\nport ${server.port}.\n` });
  expect(ended.stderr).toMatch(stderr || /^$/);
  expect(existsSync(join(dir, '.kronicler_data'))).toBe(label === 'a working store');
});
