/** Servers for the dashboard's tests. All listen on loopback. */
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { dashboardHandler } from '../../dist/http.mjs';
import { KR, NODE, start } from '../support/project.ts';

export const TOKEN = 'a-token-for-these-tests';
export const BEARER = { authorization: `Bearer ${TOKEN}` };

/** The built handler, in this process. `before` runs first on each request, as middleware would. */
export async function mount(options, before = () => {}) {
  const handler = dashboardHandler(options);
  const server = createServer((incoming, response) => {
    before(incoming, response);
    handler(incoming, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  async function close() {
    server.close().closeAllConnections();
    await handler.close();
  }
  return { origin: `http://127.0.0.1:${server.address().port}`, handler, close };
}

export async function serve(cwd, args = [], env = {}) {
  const { child, done, printed } = start(NODE, [KR, 'serve', '--port', '0', ...args], { cwd, env });
  const [origin] = /http:\/\/[^/]+/.exec(await printed('Ctrl-C'));
  return { origin, close: () => child.kill('SIGTERM') && done };
}

/** Resolves once the head has come, with the body unread. Unlike `fetch`, it can set any header. */
export function open(url, headers = {}, method = 'GET') {
  return new Promise((resolve, reject) =>
    request(url, { headers, method, agent: false }, resolve).on('error', reject).end(),
  );
}

export async function ask(url, headers = {}, method = 'GET') {
  const response = await open(url, headers, method);
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text };
}

/** Names that are markup, script, a formula, a terminal's escapes, or keys that every object has. */
export const HOSTILE_NAMES = [
  '<img src=x onerror="window.hacked=1">',
  '</script><script>window.hacked=1</script>',
  '"><svg onload=window.hacked=1>]]><!--',
  "=cmd|' /C calc'!A0",
  'a&b=c#d%zz?e+f',
  '\x1b[2J\u202egnp.exe\0\uffff',
  '__proto__',
];

export function hostileRuns() {
  const calls = HOSTILE_NAMES.map((name, at) => ({
    name,
    file: `src/${name}.ts`,
    atNs: at * 1e9,
    durationNs: 5e6 + at,
    flags: 1,
    details: { args: [name], marks: [{ name, atNs: 1e6 }], error: { type: name, message: name, stack: name } },
    children: [{ name: HOSTILE_NAMES.at(at - 1), file: '', durationNs: 1e6 }],
  }));
  return HOSTILE_NAMES.slice(0, 2).map((label) => ({ id: label, service: label, release: label, host: label, calls }));
}

export type Mounted = Awaited<ReturnType<typeof mount>>;
