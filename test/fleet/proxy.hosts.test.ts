/** Shipping from a network whose only way out is a proxy. */
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import * as query from '../../packages/query/src/index.ts';
import { startServers } from '../support/clickhouse.ts';
import { installNode } from '../support/peers.ts';
import { KR, makeProject, removeFolder, start } from '../support/project.ts';
import { lacks } from '../support/system-programs.ts';
import { listen, refusing } from './loopback.ts';
import { askFleet } from './traffic.ts';

const node24 = installNode(24);
const APP = `import { capture } from 'kronicler';
if (process.env.GATE) (await import('node:http')).setGlobalProxyFromEnv({ HTTP_PROXY: process.env.GATE });
capture(function work() {})();`;

/** `hidden` refuses connections, but the proxy takes what is meant for it to `port`. */
async function proxyTo(port) {
  const server = createServer().on('connect', (_request, near) => {
    const far = connect(port, '127.0.0.1', () => near.write('HTTP/1.1 200 OK\r\n\r\n'));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  const address = await listen((request, response) => {
    const { method, headers, url } = request;
    const options = { host: '127.0.0.1', port, method, headers, path: url.replace(/^http:\/\/[^/]+/, '') };
    request.pipe(forward(options, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))));
  }, server);
  return { proxy: `http://${address}`, hidden: await refusing() };
}

function run(args, env) {
  const cwd = makeProject({ 'app.js': APP, 'preload.cjs': 'require("fs").writeSync(1, "preloaded")' });
  onTestFinished(() => removeFolder(cwd));
  const unset = Object.fromEntries(Object.keys(process.env).flatMap((key) => (/_proxy$/i.test(key) ? [[key]] : [])));
  return start(node24, args, { cwd, env: { ...unset, KRONICLER_SHIP_EXIT_WAIT: '60s', ...env } }).done;
}

async function receiver() {
  const paths = new Set();
  const address = await listen((request, response) => response.end(void paths.add(request.url)));
  return { paths, address, ...(await proxyTo(Number(address.split(':')[1]))) };
}

test.each([
  ['a variable', [], (proxy) => ({ NODE_USE_ENV_PROXY: '1', http_proxy: proxy })],
  ['a flag', ['--use-env-proxy'], (proxy) => ({ HTTP_PROXY: proxy })],
  ['a call', [], (proxy) => ({ GATE: proxy })],
])('an application exports through the proxy that %s switches on', async (_, flags, variables) => {
  const { paths, proxy, hidden } = await receiver();
  const ended = await run([...flags, 'app.js'], { KRONICLER_OTLP: `http://${hidden}`, ...variables(proxy) });
  expect([ended.code, ended.stderr, [...paths]]).toEqual([0, '', ['/v1/metrics']]);
});

test('NODE_OPTIONS can switch it on, and its preloads do not run in the shipper', async () => {
  const { paths, proxy, hidden } = await receiver();
  const env = { NODE_OPTIONS: '--use-env-proxy -r ./preload.cjs', HTTP_PROXY: proxy };
  const { stdout } = await run(['app.js'], { KRONICLER_OTLP: `http://${hidden}`, ...env });
  expect([stdout, [...paths]]).toEqual(['preloaded', ['/v1/metrics']]);
});

test.each([
  ['it is not switched on', {}],
  ['NO_PROXY names the receiver', { NODE_USE_ENV_PROXY: '1', NO_PROXY: '127.0.0.1' }],
])('the proxy is passed by when %s', async (_, env) => {
  const { paths, address, hidden } = await receiver();
  await run(['app.js'], { KRONICLER_OTLP: `http://${address}`, HTTP_PROXY: `http://${hidden}`, ...env });
  expect([...paths]).toEqual(['/v1/metrics']);
});

describe.skipIf(lacks('clickhouse-server'))('ClickHouse', () => {
  let server: Awaited<ReturnType<typeof startServers>>[0];
  beforeAll(async () => {
    [server] = await startServers(1);
  });
  afterAll(() => server.remove());

  test.each(['http', 'https'])('is written and read through the proxy, over %s', async (scheme) => {
    const { proxy, hidden } = await proxyTo(scheme === 'http' ? server.port : server.securePort);
    const url = `${scheme}://${hidden}/${scheme}?ca=${server.certificate}`;
    const env = { NODE_USE_ENV_PROXY: '1', [`${scheme}_proxy`]: proxy };
    expect(await run(['app.js'], { ...env, KRONICLER_SHIP: url })).toMatchObject({ code: 0, stderr: '' });
    expect((await askFleet(server.url(scheme), query.stats)).functions).toMatchObject([{ name: 'work', calls: 1 }]);
    expect((await run([KR, 'stats', '--source', url], env)).stdout).toContain('work');
  });
});
