import { join } from 'node:path';
import { openStore, runs, stats } from '@kronicler/query';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { dashboardHandler } from '../../dist/http.mjs';
import { handlerOver } from '../../packages/http/src/api/handler.ts';
import { ROUTE_NAMES } from '../../packages/http/src/api/route-names.ts';
import { sourceQueries } from '../../packages/http/src/api/source-queries.ts';
import { makeFolder, removeFolder, writeFiles } from '../support/project.ts';
import { RELEASE_MINUTE, writeShopStore } from '../support/shop-store.ts';
import { EPOCH_NS, writeStore } from '../support/stores.ts';
import { ask, BEARER, type Mounted, mount, open, TOKEN } from './serving.ts';

const scratch = makeFolder();
const dir = join(scratch, 'shop');
const shop = writeShopStore(dir, { dropped: 12 });
const asJson = (value) => JSON.parse(JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}` : item)));
let server: Mounted;
beforeAll(async () => {
  server = await mount({ dir, token: TOKEN });
});
afterAll(async () => {
  await server.close();
  removeFolder(scratch);
});

const get = (path) => fetch(`${server.origin}/any/base/${path}`, { headers: BEARER });
const json = async (path) => (await get(path)).json();
const fetchFrom = (handler, path, init) =>
  handler.fetch(new Request(`http://localhost/${path}`, { headers: BEARER, ...init }));

async function mountForTest(options, before) {
  const mounted = await mount({ dir, ...options }, before);
  onTestFinished(mounted.close);
  return mounted;
}

describe('answers', () => {
  test('they are those of the query package, with times as digits', async () => {
    const source = openStore(dir);
    const sinceMs = shop.startMs + 90_500;
    const filter = { files: ['src/cart'], host: 'web-2', sinceNs: BigInt(sinceMs) * 1_000_000n };
    const expected = await stats(source, filter, { sort: 'p99', limit: 1, exact: true });
    expect(expected.matched).toBe(2);
    expect(await json(`api/stats?file=src/cart&host=web-2&since=${sinceMs}&sort=p99&limit=1&exact`)).toEqual(expected);
    expect(await json('api/runs')).toEqual(asJson(await runs(source)));
  });

  test('without percentiles, the other figures are the same', async () => {
    const whole = await json('api/stats?sort=mean');
    const functions = whole.functions.map(({ p50Ns, p90Ns, p95Ns, p99Ns, p999Ns, ...rest }) => rest);
    expect(await json('api/stats?sort=mean&percentiles=false')).toEqual({ ...whole, functions });
  });

  test('a series and its histograms hold every call once', async () => {
    const { lines, dropped } = await json('api/series?bucket=7m');
    const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
    expect([sum(lines[0].points, 'calls'), sum(lines[0].points, 'errors'), dropped]).toEqual([
      shop.calls,
      shop.errors,
      12,
    ]);
    const { points } = (await json('api/series?name=priceCart&histogram=3')).lines[0];
    expect(points.map(({ histogram }) => sum(histogram, 'calls'))).toEqual(points.map(({ calls }) => calls));
  });

  test('the function that a release made slower is above its baseline, and compares as slower', async () => {
    const slower = ['Pricing.applyCoupons', 'priceCart', 'GET /cart'];
    expect((await json('api/baselines')).functions.map(({ name }) => name)).toEqual(slower);
    const releaseMs = shop.startMs + RELEASE_MINUTE * 60_000;
    expect((await json(`api/baselines?until=${releaseMs}`)).functions).toEqual([]);
    expect((await json(`api/baselines?since=${releaseMs}`)).recentSinceNs).toBe(`${releaseMs}000000`);
    const { functions } = await json('api/compare?before=2.3.1&after=2.4.0');
    const found = functions.filter(({ verdict }) => verdict === 'slower').map(({ name }) => name);
    expect(found).toEqual(expect.arrayContaining(slower));
  });

  test('every route answers for a store that does not exist', async () => {
    const { origin } = await mountForTest({ dir: join(scratch, 'none'), token: TOKEN });
    for (const route of ROUTE_NAMES) {
      const { status } = await ask(`${origin}/${route}${route === 'api/compare' ? '?before=1&after=2' : ''}`, BEARER);
      expect([route, status]).toEqual([route, 200]);
    }
    expect((await ask(`${origin}/logs`, BEARER)).text).toBe('[]');
  });

  test('a source that is given answers as the worker does', async () => {
    const handler = handlerOver({ token: TOKEN }, (settings) => sourceQueries(openStore(dir), settings));
    for (const path of ['api/slowest?limit=2', 'logs?name=placeOrder', 'api/stats?sort=size']) {
      expect(await (await fetchFrom(handler, path)).text()).toBe(await (await get(path)).text());
    }
    await handler.close();
  });

  test.each([
    ['api/stats?snice=5m', 400, 'Unknown parameter "snice"'],
    ['api/stats?since=5', 400, 'since: "5" needs a unit'],
    ['api/stats?since=1m&until=2m', 400, 'since: it must be before until'],
    ['api/stats?since=99999999999y', 400, 'since: it is too far'],
    ['api/stats?limit=0', 400, 'limit: it must be a whole number from 1 up'],
    ['api/stats?percentiles=0&sort=p99', 400, 'percentiles: exact, histogram and a sort'],
    ['api/stats?run=a&run=b', 400, 'run: it may be given once'],
    ['api/stats?function=priceCart', 400, 'function: write a function as JSON'],
    ['api/series?bucket=10us', 400, 'bucket: it must be a whole number of milliseconds'],
    ['api/compare?before=2.3.1', 400, 'after: name a release'],
    ['logs?limit=100001', 400, 'from 1 to 100000'],
    [`logs?file=${'*a'.repeat(20)}`, 400, 'wildcards'],
    ['api/constructor', 404, 'There is no such route'],
  ])('%s is refused', async (path, status, message) => {
    const response = await get(path);
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringContaining(message)]);
  });

  test('a store that cannot be read is named', async () => {
    writeFiles(scratch, { 'a-file': '' });
    const { origin } = await mountForTest({ dir: join(scratch, 'a-file'), token: TOKEN });
    for (const route of ['api/stats', 'logs']) {
      expect(await ask(`${origin}/${route}`, BEARER)).toMatchObject({
        status: 500,
        text: expect.stringContaining('a-file'),
      });
    }
  });
});

describe('logs', () => {
  test("rows have the Python Kronicler's shape, with every digit of the start", async () => {
    const small = join(scratch, 'small');
    writeStore(small, [
      {
        id: 'r',
        calls: [
          { name: 'a "b"', durationNs: 300 },
          { name: 'c', atNs: 2, durationNs: 7 },
        ],
      },
    ]);
    const { origin } = await mountForTest({ dir: small, token: TOKEN });
    expect((await ask(`${origin}/logs`, BEARER)).text).toBe(
      `[[0,"a \\"b\\"",${EPOCH_NS},300],[1,"c",${EPOCH_NS + 2n},7]]`,
    );
  });

  test.each(['', 'name=Pool.query&'])('pages add up to the stream (?%s)', async (filter) => {
    const whole = await json(`logs?${filter}`);
    const { functions } = await json(`api/stats?${filter}`);
    expect(whole.length).toBe(functions.reduce((sum, { timedCalls }) => sum + timedCalls, 0));
    let paged = [];
    for (let next = `?${filter}limit=9001`; next; ) {
      const response = await get(`logs${next}`);
      paged = paged.concat(await response.json());
      next = /^<(.*)>; rel="next"$/.exec(response.headers.get('link') ?? '')?.[1];
    }
    expect(JSON.stringify(paged) === JSON.stringify(whole)).toBe(true);
  });

  test('unread streams are bounded, hold up no query, and are freed when their clients leave', async () => {
    const { handler } = server;
    const streams = await Promise.all([1, 2, 3, 4].map(() => fetchFrom(handler, 'logs')));
    expect((await get('logs')).status).toBe(429);
    expect((await get('api/runs')).status).toBe(200);
    for (const { body } of streams) await body.cancel();
    for (let left = 0; left < 6; left++) {
      await vi.waitFor(
        async () => expect((await open(`${server.origin}/logs`, BEARER)).destroy().statusCode).toBe(200),
        20_000,
      );
    }
  });
});

describe('bounds on work', () => {
  test('past 64 waiting queries the rest are refused at once, and those whose clients left make room', async () => {
    const { handler } = await mountForTest({ token: TOKEN });
    const leaving = new AbortController();
    const asked = Array.from({ length: 70 }, () => fetchFrom(handler, 'api/runs', { signal: leaving.signal }));
    const last = await asked[69];
    expect([last.status, last.headers.get('retry-after')]).toEqual([429, '1']);
    leaving.abort();
    expect((await fetchFrom(handler, 'api/runs')).status).toBe(200);
    const statuses = (await Promise.all(asked)).map(({ status }) => status);
    expect(statuses.filter((status) => status === 429)).toHaveLength(5);
    expect(statuses.filter((status) => status === 200).length).toBeLessThanOrEqual(1);
  });

  test('a query that runs too long is stopped, and the next gets a new worker', async () => {
    const { handler } = await mountForTest({ token: TOKEN, timeoutMs: 30_000 });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const slow = fetchFrom(handler, 'api/stats?exact');
    while (vi.getTimerCount() === 0) await new Promise(setImmediate);
    vi.advanceTimersByTime(30_000);
    vi.useRealTimers();
    expect([(await slow).status, await (await slow).text()]).toEqual([
      504,
      expect.stringContaining('stopped after 30 s'),
    ]);
    expect((await fetchFrom(handler, 'api/runs')).status).toBe(200);
  });

  test('once closed, it says so', async () => {
    const { handler } = await mountForTest({ token: TOKEN });
    const asked = fetchFrom(handler, 'api/runs');
    await handler.close();
    expect([(await asked).status, (await fetchFrom(handler, 'api/runs')).status]).toEqual([503, 503]);
  });
});

describe('access', () => {
  test.each([
    [{}, 'needs a "token" (or KRONICLER_TOKEN) or an "authorize" function'],
    [{ token: undefined }, 'needs a "token"'],
    [{ token: '' }, '"token" must be at least 16'],
    [{ token: 'secret' }, '"token" must be at least 16'],
    [{ authorize: true }, '"authorize" must be a function'],
    [{ token: TOKEN, hosts: ['https://a.example'] }, '"hosts" must be a list of names'],
    [{ token: TOKEN, warningMs: 5, criticalMs: 1 }, 'must not be above'],
    [{ token: TOKEN, base: '/x' }, 'unknown option "base"'],
  ])('it does not start with %j', (options, message) => {
    expect(() => dashboardHandler(options)).toThrow(message);
  });

  test('no route answers without the token', async () => {
    for (const route of [...ROUTE_NAMES, 'api/sign-in', '']) {
      for (const headers of [{}, { authorization: `Bearer ${TOKEN}x` }, { authorization: TOKEN }]) {
        const { status, text } = await ask(`${server.origin}/${route}?token=${TOKEN}`, headers);
        expect([route, status, text.includes('priceCart')]).toEqual([route, 401, false]);
      }
    }
  });

  test('signing in gives a cookie that stands for the token, and does not hold it', async () => {
    const signIn = async (path, more) =>
      (await ask(`${server.origin}/api/sign-in?path=${path}`, { ...BEARER, ...more })).headers['set-cookie'][0];
    const cookie = await signIn('/admin/timings/', { 'x-forwarded-proto': 'https' });
    expect(cookie).toMatch(/; Path=\/admin\/timings; HttpOnly; SameSite=Lax; Secure$/);
    expect(cookie).not.toContain(TOKEN);
    expect(await signIn('/a%3BDomain=example%0D%0Ax:y')).toMatch(/; Path=\/; HttpOnly; SameSite=Lax$/);
    const [pair] = cookie.split(';');
    expect((await ask(`${server.origin}/api/runs`, { cookie: `a=b; ${pair}` })).status).toBe(200);
    expect((await ask(`${server.origin}/api/runs`, { cookie: `${pair}x` })).status).toBe(401);
  });

  test('authorize must give true itself, and either it or the token is enough', async () => {
    const verdicts = { yes: true, truthy: 'yes', no: false };
    const authorize = async ({ headers }) => verdicts[headers.verdict];
    const alone = await mountForTest({ authorize });
    const statusOf = async ({ origin }, headers) => (await ask(`${origin}/`, headers)).status;
    expect(await Promise.all(Object.keys(verdicts).map((verdict) => statusOf(alone, { verdict })))).toEqual([
      200, 403, 403,
    ]);
    const both = await mountForTest({ authorize, token: TOKEN });
    expect(await Promise.all([{ verdict: 'yes' }, BEARER, {}].map((headers) => statusOf(both, headers)))).toEqual([
      200, 200, 401,
    ]);
  });

  test('an authorize that throws lets nobody in, and its message stays on the server', async () => {
    const { origin } = await mountForTest({ authorize: () => Promise.reject(new Error('expected by a test')) });
    expect(await ask(`${origin}/api/runs`)).toMatchObject({
      status: 500,
      text: expect.not.stringContaining('expected'),
    });
  });

  test('the Host header must be one that nobody else can point here, or be listed', async () => {
    const { origin } = await mountForTest({ authorize: () => true, hosts: ['Admin.example', '*.corp.example'] });
    const allowed = [
      'localhost:80',
      'app.localhost',
      '127.0.0.1',
      '[::1]:3000',
      'admin.example.',
      'a.corp.example:8443',
    ];
    const refused = [
      'other.example',
      'localhost.other.example',
      '127.0.0.1.other.example',
      'xcorp.example',
      'a/b.localhost',
    ];
    for (const host of [...allowed, ...refused]) {
      expect([host, (await ask(`${origin}/`, { host })).status]).toEqual([host, allowed.includes(host) ? 200 : 403]);
    }
    const unlisted = await mountForTest({ authorize: () => true });
    expect((await ask(`${unlisted.origin}/`, { host: 'admin.example' })).text).toContain('\\"hosts\\" option');
    expect((await ask(`${server.origin}/`, { ...BEARER, host: 'admin.example' })).status).toBe(200);
  });

  test("the application's CORS rules do not reach it, and other sites may only link to the page", async () => {
    const { origin } = await mountForTest({ authorize: () => true }, (_, response) =>
      response.setHeader('Access-Control-Allow-Origin', '*'),
    );
    const { status, headers } = await ask(`${origin}/api/runs`, { origin: 'https://other.example' });
    expect([status, headers['access-control-allow-origin']]).toEqual([200, undefined]);
    expect((await ask(`${origin}/api/runs`, {}, 'OPTIONS')).status).toBe(405);
    expect((await ask(`${origin}/api/runs`, { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
    expect((await ask(`${origin}/`, { 'sec-fetch-site': 'cross-site' })).status).toBe(200);
  });

  test('the page allows no script, style or host but its own, and is sent once', async () => {
    const { headers } = await ask(`${server.origin}/api/timings`, { ...BEARER, accept: 'text/html' });
    expect(headers['content-security-policy']).toMatch(
      /^default-src 'none'; script-src 'sha256-[^']+'; style-src 'sha256-[^']+'; connect-src 'self';/,
    );
    expect((await ask(`${server.origin}/`, { ...BEARER, 'if-none-match': headers.etag })).status).toBe(304);
  });
});
