import { transformSync } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { KR, makeProject, NODE, removeFolder, start, writeFiles } from '../support/project.ts';
import { rewriteFile } from '../support/rewrite.ts';

/**
 * A preload that puts a clock under the program's control before the runtime takes it, so that every duration is
 * exact. `work(ms)` holds the thread. `sleep(ms)` waits, and time jumps to the next sleeper once nothing else can run.
 */
const VIRTUAL_TIME = `
let now = process.hrtime.bigint();
const origin = now;
// The runtime passes over fakes. This is where sinon's keep the real clock.
process.hrtime.clock = { _hrtime: { bigint: () => now } };
globalThis.clockMs = () => Number(now - origin) / 1e6;
globalThis.work = (ms) => { now += BigInt(Math.round(ms * 1e6)); };
const sleepers = [];
function wake() {
  const first = sleepers.reduce((best, sleeper, at) => (sleeper.due < sleepers[best].due ? at : best), 0);
  const [{ due, resolve }] = sleepers.splice(first, 1);
  if (due > now) now = due;
  resolve();
}
globalThis.sleep = (ms) => new Promise((resolve) => {
  sleepers.push({ due: now + BigInt(ms * 1e6), resolve });
  setImmediate(wake);
});
`;

/** A project whose files have been through the rewrite. A string is `main.js`. It is removed after the test.
 * `downLevel` compiles `using` away, for versions of Node that lack it. */
export function program(sources, options = {}, { downLevel = false } = {}) {
  const files = typeof sources === 'string' ? { 'main.js': sources } : sources;
  const dir = makeProject({ 'virtual-time.cjs': VIRTUAL_TIME });
  onTestFinished(() => removeFolder(dir));
  for (const [name, text] of Object.entries(files)) {
    const code = rewriteFile(dir, name, text, options);
    writeFiles(dir, { [name]: downLevel ? transformSync(code, { target: 'es2022' }).code : code });
  }

  const main = Object.keys(files)[0];
  function launch(env = {}, nodeArgs = []) {
    const started = start(NODE, [...nodeArgs, main], { cwd: dir, env });
    onTestFinished(() => void started.child.kill('SIGKILL'));
    return started;
  }
  /** Runs to a clean end, with nothing on standard error, and returns what was printed. */
  async function succeed(env, nodeArgs) {
    const { code, stdout, stderr } = await launch(env, nodeArgs).done;
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout;
  }
  return {
    dir,
    launch,
    run: (env, nodeArgs) => launch(env, nodeArgs).done,
    succeed,
    succeedInVirtualTime: (env, nodeArgs = []) =>
      succeed({ KRONICLER_STALL: 'off', ...env }, ['--require', './virtual-time.cjs', ...nodeArgs]),
    ...reader(dir),
  };
}

/** Reads the store of the project in `dir` with `kr`. */
export function reader(dir) {
  async function read(...args) {
    const { code, stdout, stderr } = await start(process.execPath, [KR, ...args, '--json'], { cwd: dir }).done;
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  /** The functions by name, and `dropped`. */
  async function stats() {
    const { functions, dropped } = await read('stats');
    return { ...Object.fromEntries(functions.map((found) => [found.name, found])), dropped };
  }
  /** The tree's nodes by path, such as `main/load`. */
  async function paths() {
    const nodes = {};
    const visit = (node, above) => {
      nodes[above + node.name] = node;
      for (const child of node.children) visit(child, `${above}${node.name}/`);
    };
    for (const root of (await read('tree')).roots) visit(root, '');
    return nodes;
  }
  return { read, stats, paths };
}

/** `{ path: [calls, total, self, busy] }`, in milliseconds. */
export function inMs(nodes) {
  return mapValues(nodes, (node) => [node.calls, node.totalNs / 1e6, node.selfNs / 1e6, node.busyNs / 1e6]);
}

export function callsOf(nodes) {
  return mapValues(nodes, (node) => node.calls);
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}
