import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { linkFrameworks } from '../support/frameworks.ts';
import { kr, makeProject, removeFolder, writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { bytesOf, sampleBatch } from './batches.ts';
import { send, startServer } from './client.ts';
import { outline, readStore } from './read-store.ts';

/** Moves a snippet's server to a free port on loopback, and ends the program with its standard input. */
const PRELOAD = `
const { Server } = require('node:net');
const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  this.once('listening', () => console.log('port ' + this.address().port + '.'));
  return listen.call(this, 0, '127.0.0.1', args.find((given) => typeof given === 'function'));
};
process.stdin.on('end', () => process.exit()).resume();`;

let dir: string;
let runs = 0;
beforeAll(() => {
  dir = makeProject({ 'preload.cjs': PRELOAD });
  linkFrameworks(dir);
});
afterAll(() => removeFolder(dir));

async function run(source, ...request: [string, string, object?]) {
  const store = join(dir, `store-${++runs}`);
  writeFiles(dir, { 'main.js': source });
  const server = await startServer(dir, ['--require', './preload.cjs', 'main.js'], { KRONICLER_DIR: store });
  const { status } = await send(server.port, ...request);
  expect(await server.stop()).toMatchObject({ code: 0, stderr: '' });
  return { status, store, tree: outline((await readStore(store)).roots) };
}

test.each(['Express', 'Fastify', 'Koa', 'Hono', 'A plain server'])('http.md: %s', async (heading) => {
  const result = await run(snippets('http.md', heading)[0], 'GET', '/users/7');
  expect([result.status, result.tree]).toEqual([200, { 'GET /users/:id ×1': {} }]);
});

test.each(['Express', 'Fastify', 'Koa', 'Hono'].map((name, at) => [name, at]))('browser.md: %s', async (name, at) => {
  const request = { body: bytesOf(sampleBatch()), headers: { 'content-type': 'text/plain;charset=UTF-8' } };
  const { status, tree, store } = await run(snippets('browser.md', 'The endpoint')[at], 'POST', '/calls', request);
  expect([status, tree]).toEqual([204, { 'click ×1': { 'render ×2': {} } }]);
  if (name !== 'Express') return;
  const command = snippets('browser.md', 'In development')[0]
    .match(/kr (.*)/)[1]
    .split(' ');
  expect((await kr(dir, [...command, '--dir', store])).stdout).toMatch(/click.*Coarse clock/s);
});

test('browser.md: a production build', async () => {
  writeFiles(dir, {
    'vite.config.js': snippets('browser.md', 'In production')[0],
    'index.html': '<script type="module" src="/src/app.js"></script>',
    'src/app.js': 'window.onclick = function click() {};',
  });
  await build({ root: dir, logLevel: 'error' });
  const [script] = readdirSync(join(dir, 'dist/assets'));
  expect(readFileSync(join(dir, 'dist/assets', script), 'utf8')).toMatch(/\/calls.*sendBeacon.*src\/app\.js/s);
});
