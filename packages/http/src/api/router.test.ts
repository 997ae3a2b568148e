import { expect, test, vi } from 'vitest';
import { Refusal } from '../refusal.ts';
import { createRouter } from './router.ts';

// The page comes from the build.
vi.mock('./page.ts', () => ({ pageReply: (_, status) => ({ status, headers: {}, body: 'the page' }) }));

const token = '0123456789abcdef';
const signedIn = { authorization: `Bearer ${token}` };

async function send(url, headers, { method = 'GET', rules = { token }, answer = () => ({ status: 200 }) } = {}) {
  const jobs = [];
  const ask = async (job) => jobs.push(job) && answer();
  const reply = await createRouter(rules, { ask })({ method, url, header: (name) => headers[name] });
  return { ...reply, jobs };
}

test('a route is known by the end of the path, under any base', async () => {
  const { jobs } = await send('/admin/kr/api/stats?name=a?b', { ...signedIn, 'accept-encoding': 'br, gzip' });
  expect(jobs).toEqual([{ kind: 'ask', route: 'api/stats', search: 'name=a?b', gzip: true, mayStream: true }]);
  const head = await send('/logs', { ...signedIn, 'accept-encoding': 'gzip;q=0' }, { method: 'HEAD' });
  expect(head.jobs).toEqual([{ kind: 'ask', route: 'logs', search: '', gzip: false, mayStream: false }]);
});

test.each([
  ['no token', 401, '/metrics', {}, {}],
  ['a host that is not listed', 403, '/metrics', { ...signedIn, host: 'a.example' }, { rules: { token, hosts: [] } }],
  ['another site', 403, '/metrics', { ...signedIn, 'sec-fetch-site': 'same-site' }, {}],
  ['a rule that gives other than true', 403, '/metrics', {}, { rules: { authorize: () => 'yes' } }],
  ['an unknown route', 404, '/api/nothing', signedIn, {}],
  ['a POST', 405, '/metrics', signedIn, { method: 'POST' }],
  ['a long address', 414, '/metrics?'.padEnd(16_385, 'a'), signedIn, {}],
])('%s gets %i, and runs no query', async (_, status, url, headers, options) => {
  const reply = await send(url, headers, options);
  expect(reply).toMatchObject({ status, jobs: [], headers: { 'cache-control': 'no-store' } });
  expect(JSON.parse(reply.body).error).toMatch(/\.$/);
});

test('any other path is the page, which asks for the token and which other sites may link to', async () => {
  expect(await send('/admin/', {})).toMatchObject({ status: 401, body: 'the page' });
  const linked = await send('/admin/', { ...signedIn, 'sec-fetch-site': 'cross-site' });
  expect(linked).toMatchObject({ status: 200, body: 'the page' });
});

test('signing in gives a cookie only to who has the token', async () => {
  const rules = { token, authorize: () => true };
  expect((await send('/api/sign-in?path=/kr', signedIn, { rules })).headers['set-cookie']).toContain('; Path=/kr;');
  const without = await send('/api/sign-in', {}, { rules });
  expect([without.status, without.headers['set-cookie']]).toEqual([204, undefined]);
});

test('a full queue says when to try again', async () => {
  const reply = await send('/metrics', signedIn, { answer: () => Promise.reject(new Refusal(429, 'Busy.')) });
  expect([reply.status, reply.headers['retry-after'], String(reply.body)]).toEqual([429, '1', '{"error":"Busy."}']);
});
