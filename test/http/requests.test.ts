import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { linkFrameworks } from '../support/frameworks.ts';
import { makeProject, removeFolder } from '../support/project.ts';
import { send, startServer } from './client.ts';
import { outline, readStore } from './read-store.ts';

const PROGRAMS = {
  'Express 4': ['express.mjs', 'express4'],
  'Express 5.1': ['express.mjs', 'express5.1'],
  'Express 5': ['express.mjs', 'express'],
  Fastify: ['fastify.mjs'],
  Koa: ['koa.mjs'],
  'Hono 4': ['hono.mjs', 'hono4'],
  'Hono 5': ['hono.mjs', 'hono'],
  'node:http': ['plain.mjs'],
};
const ORDERS = Array.from({ length: 40 }, (_, at) => (at % 8) + 1);
const ORDERED = ORDERS.reduce((sum, count) => sum + count);
const SCANNED = ['/nope', '/.env', '/shops/1/nope', '/guarded/x', '/%zz', '//', `/${'a'.repeat(4000)}`];
const EXPRESS_ONLY = {
  '/admin/acme/keys': 'GET /admin/:tenant/keys',
  '/admin/admin/inner/deep/1': 'GET /admin/:tenant/inner/deep/:id',
  '/FLIGHTS/s-s': 'GET /flights/:from-:to',
  '/graphql/anything': 'GET /graphql/*',
  '/codes/a%2Fb%20c': 'GET /codes/:code',
  '/two': 'GET (/one|/two)',
  '/tag/12': 'GET (^/tag/\\d+$)',
  '/pick/a': 'GET /pick/:first',
  '/pick/b': 'GET /pick/:second',
  '/old': 'GET /new',
};

let dir: string;
beforeAll(() => {
  dir = makeProject();
  cpSync(join(import.meta.dirname, 'programs'), dir, { recursive: true });
  linkFrameworks(dir);
});
afterAll(() => removeFolder(dir));

/** Sends a request, and hangs up when `when` resolves. */
async function abandon(port, path, when) {
  const socket = connect(port, '127.0.0.1');
  socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await when(socket);
  socket.destroy();
}

describe.each(Object.entries(PROGRAMS))('%s', (framework, args) => {
  const isExpress = framework.startsWith('Express');
  let store: Awaited<ReturnType<typeof readStore>>;
  let answers: unknown[];

  beforeAll(async () => {
    const env = { KRONICLER_DIR: join(dir, `store ${framework.replace(':', '')}`) };
    const server = await startServer(dir, ['--import', 'kronicler/register', ...args], env);
    const { port } = server;
    const headers = { 'content-type': 'application/json' };
    try {
      const hanging = abandon(port, '/hang', () => server.printed('waiting'));
      const responses = await Promise.all([
        send(port, 'GET', '/users/7?full=1'),
        send(port, 'GET', '/users/8'),
        send(port, 'GET', '/shops/shops/items/items'),
        send(port, 'GET', '/stream'),
        ...ORDERS.map((count) => send(port, 'POST', `/orders/${count}`, { headers, body: `{"count":${count}}` })),
      ]);
      answers = responses.map(({ text }) => text);
      await hanging;
      await abandon(port, '/big', (socket) => once(socket, 'readable'));
      const paths = ['/teapot', '/fail', ...SCANNED, ...(isExpress ? [...Object.keys(EXPRESS_ONLY), '/v2/ping'] : [])];
      for (const path of framework === 'Koa' ? [...paths, '/hidden/1'] : paths) await send(port, 'GET', path);
      for (const method of ['PUT', 'PROPFIND', 'PURGE']) await send(port, method, '/any');
      await send(port, 'PROPFIND', '/nope');
    } finally {
      expect(await server.stop()).toMatchObject({ code: 0, stderr: expect.not.stringContaining('kronicler:') });
    }
    store = await readStore(env.KRONICLER_DIR);
  });

  test('answers as it would have', () => {
    expect(answers).toEqual([
      '{"id":"7"}',
      '{"id":"8"}',
      '{"shop":"shops","item":"items"}',
      'chunkchunkchunk',
      ...ORDERS.map((count) => `{"count":${count}}`),
    ]);
  });

  test('names requests by method and pattern, and counts 5xx and aborts as errors', () => {
    const requests = store.functions.filter(({ file }) => file === '');
    expect(Object.fromEntries(requests.map(({ name, calls, errors }) => [name, [calls, errors]]))).toEqual({
      'GET /users/:id': [2, 0],
      'GET /shops/:shop/items/:item': [1, 0],
      'POST /orders/:count': [ORDERS.length, 0],
      'GET /stream': [1, 0],
      'GET /teapot': [1, 0],
      'GET /fail': [1, 1],
      'GET /hang': [1, 1],
      'GET /big': [1, 1],
      'PUT /any': [1, 0],
      'OTHER /any': [2, 0],
      // Fastify refuses a URL that cannot be decoded before any hook runs. Express hands it to the error handler.
      '(unmatched)': [SCANNED.length + (framework === 'Fastify' ? 0 : 1), 0],
      ...(isExpress && Object.fromEntries(Object.values(EXPRESS_ONLY).map((name) => [name, [1, 0]]))),
      ...(isExpress && { [framework === 'Express 5.1' ? 'GET /v2/ping' : 'GET (/v1|/v2)/ping']: [1, 0] }),
      ...(framework === 'Koa' && { 'GET /hidden/:id': [1, 0] }),
    });
  });

  test('times a streamed response to its end', () => {
    const { totalNs, busyNs } = store.named('GET /stream');
    expect(totalNs).toBeGreaterThan(110e6);
    expect(totalNs - busyNs).toBeGreaterThan(100e6);
  });

  test('is the root of every call in the aggregated tree', () => {
    expect(outline(store.roots.filter(({ file, children }) => file !== '' || children.length > 0))).toEqual({
      'POST /orders/:count ×40': {
        [`early ×${ORDERED}`]: {},
        [`late ×${ORDERED}`]: {},
        [`save ×${ORDERED}`]: { [`write ×${ORDERED}`]: {} },
      },
      ...(framework !== 'node:http' && { 'GET /hang ×1': { 'afterAbort ×1': {} } }),
      ...(!['Koa', 'node:http'].includes(framework) && { 'GET /fail ×1': { 'report ×1': {} } }),
      ...(framework === 'Koa' && { 'GET /hidden/:id ×1': { 'report ×1': {} } }),
    });
  });

  test("keeps interleaved requests' calls apart", async () => {
    const counts = (await store.callsOf('POST /orders/:count')).map(({ children }) =>
      ['early', 'late', 'save'].map((name) => children.filter((child) => child.name === name).length),
    );
    expect(counts.sort()).toEqual(ORDERS.map((count) => [count, count, count]).sort());
  });
});

test.each(['Express 5', 'Fastify', 'Koa', 'Hono 5', 'node:http'])('%s names by handler', async (framework) => {
  const env = { KRONICLER_DIR: join(dir, `handlers ${framework.replace(':', '')}`), NAME: 'handler' };
  const server = await startServer(dir, PROGRAMS[framework], env);
  for (const path of ['/users/1', '/teapot', '/nope']) await send(server.port, 'GET', path);
  await server.stop();
  const names = (await readStore(env.KRONICLER_DIR)).functions.map(({ name }) => name);
  // The teapot's handler has no name. A plain server has one handler for everything.
  expect(names.sort()).toEqual(['(unmatched)', ...(framework === 'node:http' ? [] : ['GET /teapot']), 'getUser']);
});
