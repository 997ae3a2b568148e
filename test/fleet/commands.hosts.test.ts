/** Shipping and reading as users do it: real programs, the built `kr`, passwords and TLS. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openDestinations } from '../../packages/fleet/src/destinations.ts';
import { follow } from '../../packages/fleet/src/follow.ts';
import * as query from '../../packages/query/src/index.ts';
import { PASSWORD, startCurrentServer, startServers, until } from '../support/clickhouse.ts';
import { MINUTE, scratchStore } from '../support/known-stores.ts';
import { KR, kr, krJson, makeFolder, makeProject, NODE, node, ROOT, removeFolder, start } from '../support/project.ts';
import { lacks } from '../support/system-programs.ts';
import { faultyNetwork } from './faulty-network.ts';
import { listen, refusing } from './loopback.ts';
import { askFleet, loosely, openTraffic, ship } from './traffic.ts';
import { expectEverything } from './twins.ts';

const ESCAPED = encodeURIComponent(PASSWORD);
const SECRET = /s3cr|ss'|word['"]?@/;
const APP = `
import { capture } from 'kronicler';
const work = capture(function work() {});
for (let i = 0; i < 100; i++) work();
console.log('worked');
if (process.argv[2] === 'stay') process.stdin.resume();
else process.exitCode = 3;`;

function scratch(make, files) {
  const dir = make(files);
  onTestFinished(() => removeFolder(dir));
  return dir;
}

const callsAt = async (url) => (await askFleet(url, query.stats)).functions[0]?.calls;

describe.skipIf(lacks('clickhouse-server'))('with a ClickHouse server', () => {
  const dir = makeFolder();
  let servers = [];
  let server = servers[0];
  const as = (user, database) => server.url(database).replace('//', `//${user}:${ESCAPED}@`);

  beforeAll(async () => {
    servers = await startServers(2);
    [server] = servers;
    for (const [seed, host] of ['web-1', 'web-2'].entries()) {
      const run = openTraffic(dir, `run${seed}`, seed, { host, release: `v${seed}` });
      run.serve(100, 0, 3 * MINUTE);
      run.writer.close();
    }
    await ship(dir, as('shipper', 'shop'));
  });
  afterAll(async () => {
    await Promise.all(servers.map((each) => each.remove()));
    removeFolder(dir);
  });

  test('every reader prints for a user who may only read what it prints for the store', async () => {
    const env = {
      KRONICLER_SOURCE: server.url('shop'),
      KRONICLER_CLICKHOUSE_USER: 'reader',
      KRONICLER_CLICKHOUSE_PASSWORD: PASSWORD,
    };
    const lines = [
      'stats --by host',
      'stats query --by host',
      'tree --host web-2',
      'slowest',
      'compare v0 v1',
      'errors',
      'export --host web-1',
    ];
    for (const line of lines) {
      const [fleet, local] = await Promise.all(
        [[], ['--dir', dir]].map((flags) => kr(dir, [...line.split(' '), ...flags], env)),
      );
      expect(local.stdout, line).toContain('query');
      expect(fleet, line).toEqual(local);
    }
    expect(await kr(dir, ['report', '--source', as('reader', 'shop')])).toMatchObject({ code: 0 });
    const report = readFileSync(join(dir, 'kronicler-report.html'), 'utf8');
    expect(report).toContain('render');
    expect(report).not.toMatch(SECRET);
  });

  test('kr serve shows the fleet, and its counters outlast what the server drops', async () => {
    const url = server.url('served');
    await ship(dir, url);
    const { child, printed, done } = start(NODE, [KR, 'serve', '--port', '0', '--source', as('reader', 'served')]);
    onTestFinished(() => void child.kill());
    const [origin] = /http:\S+/.exec(await printed('Ctrl-C'));
    const get = async (path) => (await fetch(origin + path)).text();
    expect(JSON.parse(await get('api/hosts')).hosts.map(({ host }) => host)).toEqual(['web-1', 'web-2']);
    expect(JSON.parse(await get('api/store')).location).toBe(url);
    const [metrics, alongside] = await Promise.all([get('metrics'), get('metrics')]);
    expect(metrics).toContain('kronicler_calls_total{service="shop",file="src/handle.js",function="handle"} 200\n');
    await server.sql('TRUNCATE TABLE served.kr_rollups');
    expect([alongside, await get('metrics')]).toEqual([metrics, metrics]);
    child.kill();
    expect(JSON.stringify(await done)).not.toMatch(SECRET);
  });

  test('TLS works with a certificate that is trusted, and says how to trust one', async () => {
    const url = `https://shipper:${ESCAPED}@127.0.0.1:${server.securePort}/secure`;
    await expect(ship(dir, url)).rejects.toThrow(/self.signed.*\?ca=FILE/);
    const trusted = `${url}?compress=true&ca=${server.certificate}`;
    await ship(dir, trusted);
    expect(await askFleet(trusted, query.stats)).toEqual(loosely(await query.stats(query.openStore(dir))));
  });

  test('each mistake names its remedy, and none shows a password', async () => {
    const echo = await listen((request, response) => {
      const { authorization } = request.headers;
      response.writeHead(502).end(`Bad gateway: ${authorization} ${atob(authorization.slice(6))}`);
    });
    const page = await listen((_, response) => response.end('<html>Welcome</html>'));
    const here = `127.0.0.1:${server.port}`;
    const mistakes = [
      [`http://shipper:s3cr@${here}`, /refused the user or the password. Give/],
      [as('reader', 'fresh'), /needs a user who may SELECT and INSERT/],
      [`http://u:${ESCAPED}@${await refusing()}`, /ECONNREFUSED/],
      [`http://u:${ESCAPED}@${echo}`, /Bad gateway: Basic \*\*\* u:\*\*\*/],
      [`http://${page}`, /Is that a ClickHouse server/],
      [`https://${here}`, /does not speak TLS/],
      [`http://127.0.0.1:${server.nativePort}`, /Name its HTTP port/],
      [server.url('fresh', '?cluster=none'), /has no cluster "none"/],
      [server.url('fresh', '?cluster=all'), /has no Keeper.*&nodes=/],
      [server.url('fresh', '?cluster=mirrored'), /has replicas.*--schema/],
      [server.url('shop', '?cluster=all'), /were made for one server/],
    ];
    for (const [url, remedy] of mistakes) {
      const error = await ship(dir, url).catch((thrown) => thrown);
      expect(error.message).toMatch(remedy);
      expect(`${error.stack} ${error.cause}`).not.toMatch(SECRET);
    }
    await expect(askFleet(server.url('fresh'), query.stats)).rejects.toThrow(/Nothing has been shipped/);
    const misplaced = await kr(dir, ['ship', as('shipper', 'shop')]);
    expect(misplaced.code).toBe(2);
    expect(misplaced.stderr).not.toMatch(SECRET);
  });

  test('tables that were made from --schema are used as they are', async () => {
    const { stdout } = await kr(dir, [
      'ship',
      '--schema',
      '--to',
      server.url('byhand', `?cluster=mirrored&nodes=127.0.0.1:${servers[1].port}`),
    ]);
    for (const each of servers) for (const statement of stdout.split(';').slice(0, -1)) await each.sql(statement);
    await ship(dir, server.url('byhand'));
    const rows = String(await query.countRows(query.openStore(dir)));
    for (const each of servers) expect(await each.sql('SELECT count() FROM byhand.kr_calls_local FINAL')).toBe(rows);
  });

  test('an application ships as it runs, and its last calls as it exits', async () => {
    const project = scratch(makeProject, { 'app.js': APP });
    const env = { KRONICLER_SHIP: as('shipper', 'app'), KRONICLER_SHIP_EXIT_WAIT: '60s' };
    expect(await node(project, ['app.js'], env)).toMatchObject({ code: 3, stdout: 'worked\n', stderr: '' });
    expect(await callsAt(server.url('app'))).toBe(100);
    const { child, done } = start(NODE, ['app.js', 'stay'], {
      cwd: project,
      env: { ...env, KRONICLER_SHIP_INTERVAL: '100ms' },
    });
    await until(async () => (await callsAt(server.url('app'))) === 200, 'the running program to ship');
    child.stdin.end();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });

  test('an application that exits during a pass waits for one more', async () => {
    const app = `${APP}\nprocess.on('exit', () => console.log('leaving', work()));`;
    const network = await faultyNetwork(server);
    const env = {
      KRONICLER_SHIP: network.url('leaving'),
      KRONICLER_SHIP_INTERVAL: '100ms',
      KRONICLER_SHIP_EXIT_WAIT: '60s',
    };
    const { child, printed, done } = start(NODE, ['app.js', 'stay'], {
      cwd: scratch(makeProject, { 'app.js': app }),
      env,
    });
    network.onInsert = async (table) => {
      if (table !== 'calls' || child.stdin.writableEnded) return false;
      child.stdin.end();
      await printed('leaving');
      return false;
    };
    expect(await done).toMatchObject({ code: 0, stderr: '' });
    expect(await callsAt(server.url('leaving'))).toBe(101);
  });

  test('the last pass takes three rounds of inserts, none of which the server is asked to hold back', async () => {
    const modern = await startCurrentServer();
    onTestFinished(() => modern.remove());
    const [store, network] = [scratchStore(), await faultyNetwork(modern)];
    const run = openTraffic(store, 'run', 1);
    run.serve(50, 0, MINUTE);
    const rounds = [];
    let waiting: Promise<void> | undefined;
    network.onInsert = async (table, _deliver, url) => {
      if (!waiting) rounds.push([]);
      rounds.at(-1).push(`${table} ${/async_insert=(\d)/.exec(url.replace('wait_for_async_insert', ''))[1]}`);
      waiting ??= sleep(200).then(() => (waiting = undefined));
      await waiting;
    };
    const [shipper] = openDestinations(store, { to: network.url('exiting') }, {});
    const stopping = new AbortController();
    const following = follow(shipper, { intervalMs: 1e6, stop: stopping.signal, report() {} });
    stopping.abort();
    expect(await following).toBe(true);
    expect(rounds.map((round) => round.sort())).toEqual([
      ['functions 0', 'paths 0', 'streams 0'],
      ['calls 0', 'path_rollups 0', 'rollups 0', 'tallies 0'],
      ['streams 0'],
    ]);
    await expectEverything(modern.url('exiting'), store);

    rounds.length = 0;
    run.serve(50, MINUTE, 2 * MINUTE);
    run.writer.close();
    await ship(store, network.url('exiting'));
    expect(rounds.slice(-3).map((round) => round.sort())).toEqual([
      ['calls 1', 'tallies 1'],
      ['path_rollups 1', 'rollups 1'],
      ['streams 1'],
    ]);
  });

  test('the config file switches it on, and a bundle holds neither its address nor the credentials', async () => {
    const config = `{ /* fleet */ "ship": { "to": "${server.url('configured')}", "rollupsOnly": true } }`;
    const project = scratch(makeProject, {
      'kronicler.config.json': config,
      'app.js': '// @capture\nfunction work() {}\nwork();',
    });
    const env = {
      KRONICLER_CLICKHOUSE_USER: 'shipper',
      KRONICLER_CLICKHOUSE_PASSWORD: PASSWORD,
      KRONICLER_SHIP_EXIT_WAIT: '60s',
    };
    const script = `import { build } from '${import.meta.resolve('esbuild')}'; import kronicler from 'kronicler/esbuild';
      await build({ entryPoints: ['app.js'], bundle: true, platform: 'node', outfile: 'out.cjs', plugins: [kronicler()] });`;
    expect(
      await node(project, ['--input-type=module', '-e', script], { ...env, KRONICLER_SHIP: as('shipper', 'x') }),
    ).toMatchObject({ code: 0 });
    const bundle = readFileSync(join(project, 'out.cjs'), 'utf8');
    expect([bundle.includes('s3cr'), bundle.includes(`:${server.port}`), bundle.includes('kr_calls')]).toEqual([
      false,
      false,
      false,
    ]);
    await node(project, ['out.cjs'], { ...env, KRONICLER_SHIP: 'off' });
    await expect(callsAt(server.url('configured'))).rejects.toThrow(/Nothing has been shipped/);
    expect(await node(project, ['out.cjs'], env)).toMatchObject({ code: 0, stderr: '' });
    expect(await callsAt(server.url('configured'))).toBe(2);
    expect(await krJson(project, ['ship'], env)).toMatchObject({ to: server.url('configured'), rows: 0, calls: 0 });
  });
});

describe('an application that cannot ship', () => {
  test('exits within its bound when the server never answers', async () => {
    const env = { KRONICLER_SHIP: `http://${await listen(() => {})}`, KRONICLER_SHIP_EXIT_WAIT: '200ms' };
    const { code, stderr } = await node(scratch(makeProject, { 'app.js': APP }), ['app.js'], env);
    expect({ code, stderr }).toEqual({
      code: 3,
      stderr: expect.stringMatching(/^kronicler: exiting before the last calls were shipped.*\n$/),
    });
  });

  test('warns once, keeps its calls, and does not wait for a server that is down', async () => {
    const project = scratch(makeProject, { 'app.js': APP });
    const env = { KRONICLER_SHIP: `http://u:${ESCAPED}@${await refusing()}`, KRONICLER_SHIP_EXIT_WAIT: '10m' };
    const { code, stderr } = await node(project, ['app.js'], env);
    expect({ code, stderr }).toEqual({
      code: 3,
      stderr: expect.stringMatching(/^kronicler: cannot ship.*ECONNREFUSED.*\n$/),
    });
    expect(stderr).not.toMatch(SECRET);
    expect((await krJson(project, ['stats'])).functions[0].calls).toBe(100);
  });

  test('says whether it is the package or the client that is missing', async () => {
    const [project, deployed] = [scratch(makeProject, { 'app.js': APP }), scratch(makeFolder, {})];
    await build({
      entryPoints: [join(project, 'app.js')],
      bundle: true,
      platform: 'node',
      outfile: join(deployed, 'out.cjs'),
      logLevel: 'error',
    });
    const env = { KRONICLER_SHIP: `http://${await refusing()}`, KRONICLER_SHIP_EXIT_WAIT: '60s' };
    const run = () => node(deployed, ['out.cjs'], env);
    expect(await run()).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('npm install kronicler @clickhouse/client'),
    });
    for (const name of ['dist', 'package.json'])
      cpSync(join(ROOT, name), join(deployed, 'node_modules/kronicler', name), { recursive: true });
    expect(await run()).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('not installed: npm install @clickhouse/client'),
    });
  });
});
