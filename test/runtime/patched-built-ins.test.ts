import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/project.ts';
import { callsOf, program } from './program.ts';

const PATCHER = readFileSync(new URL('programs/patch-everything.cjs', import.meta.url), 'utf8');

/** One of each kind of site. It calls no built-in itself. */
const WORK = `
  // @capture
  function plain() { return {}; }
  function governed(n) { return n + 0.5; }
  // @capture args=values errors cpu
  function detailed(text, list) { throw new TypeError('Basic dXNlcjpwYXNzd29yZA=='); }
  // @capture
  function* steps() { yield 1; yield* fewer(); }
  function* fewer() {}
  // @capture
  async function inner() { await null; return 1; }
  // @capture
  async function outer() {
    plain();
    try { detailed('é', [1, { a: 2 }]); } catch {}
    for (const _ of steps());
    await returning();
    return inner();
  }
  // @capture
  async function returning() { for await (const _ of stream()); return inner(); }
  // @capture
  async function* stream() { yield 1; }
  exports.plain = plain;
  exports.run = async () => { governed(1); await outer(); };`;

const MAIN = `
  const { patch, watchToolkit } = require('./patcher.cjs');
  const patchAt = (moment, node) => {
    if (process.env.MOMENT === moment && patch({ node, throws: process.env.THROWS === 'yes' }) < 500) process.exit(9);
  };
  const kronicler = process.env.MOMENT === 'before load' ? undefined : require('kronicler');
  patchAt('before load', false);
  const { plain, run } = require('./work.cjs');
  const { capture, flush, span, timed, onCapture } = kronicler ?? require('kronicler');
  const wrapped = capture(async (a) => a, { name: 'wrapped', args: true });
  patchAt('after load', true);
  plain();
  if (process.env.FLUSH) onCapture(() => {});
  patchAt('after the first call', true);
  watchToolkit();
  (async () => {
    await run();
    await span('block', async (open) => { open.mark('half'); await null; await wrapped(1); });
    span('opened').end();
    timed('timed', () => {});
    if (process.env.FLUSH) await flush();
    await run();
    if (!process.env.FLUSH) process.exit(0);
  })();`;

test.for([
  ['before load', 'counts', {}],
  ['before load', 'throws', { KRONICLER_WORKER: 'off' }],
  ['after load', 'throws', {}],
  ['after load', 'counts', { KRONICLER_WORKER: 'off' }],
  ['after the first call', 'throws', { FLUSH: 'yes' }],
  ['after the first call', 'counts', { FLUSH: 'yes', KRONICLER_WORKER: 'off' }],
])('every built-in is patched %s with one that %s, and none is called (%j)', async ([moment, kind, env]) => {
  const app = program({ 'main.cjs': MAIN, 'work.cjs': WORK }, { include: ['work.cjs'] });
  writeFiles(app.dir, { 'patcher.cjs': PATCHER });
  expect(await app.succeed({ ...env, MOMENT: moment, THROWS: kind === 'throws' ? 'yes' : '' })).toBe('');
  expect(callsOf(await app.paths())).toEqual({
    plain: 1,
    run: 2,
    'run/governed': 2,
    'run/outer': 2,
    'run/outer/plain': 2,
    'run/outer/detailed': 2,
    'run/outer/steps': 2,
    'run/outer/steps/fewer': 2,
    'run/outer/inner': 2,
    'run/outer/returning': 2,
    'run/outer/returning/stream': 2,
    'run/outer/returning/inner': 2,
    block: 1,
    'block/wrapped': 1,
    opened: 1,
    timed: 1,
  });
});

test('a patch that is itself captured, and that starting the runtime must call, is recorded', async () => {
  const app = program({
    'main.cjs': `
      const EventEmitter = require('node:events');
      const { on } = EventEmitter.prototype;
      EventEmitter.prototype.on = function (...args) { require('./note.cjs')(); return on.apply(this, args); };
      require('./note.cjs')();
      EventEmitter.prototype.on = on;
      require('./note.cjs')();`,
    'note.cjs': '// @capture\nfunction note() {}\nmodule.exports = note;',
  });
  await app.succeed();
  expect(callsOf(await app.paths())).toEqual({ note: 2 });
});

test('with frozen intrinsics, calls, spans and stacks are stored', async () => {
  const app = program(`
    import { span } from 'kronicler';
    // @capture errors
    function fail() { throw new TypeError('no'); }
    const open = span('outer');
    try { fail(); } catch {}
    open.end();`);
  await app.succeed({}, ['--frozen-intrinsics', '--no-warnings']);
  expect(callsOf(await app.paths())).toEqual({ outer: 1, 'outer/fail': 1 });
  expect(JSON.stringify(await app.read('errors'))).toContain('at fail');
});

test("what listeners are given, and an overflow in the runtime's realm, belong to the application's", async () => {
  const app = program(`
    import assert from 'node:assert/strict';
    import { flush, onCapture } from 'kronicler';
    // @capture args=values
    function dive(depth) { if (depth > 0) dive(depth + 1); }
    const stop = onCapture((calls) => {
      assert.deepEqual([calls, calls[0].path, calls[0].args], [[{ ...calls[0] }], ['dive'], ['depth: 0']]);
      console.log('heard');
    });
    dive(0);
    await flush();
    stop();
    for (let words = 0; words < 8; words++) assert.throws(() => dive(1, ...new Array(words * 9)), RangeError);`);
  expect(await app.succeed({}, ['--stack-size=300'])).toBe('heard\n');
});

test("Node's lazy globals can be described from the runtime's realm", async () => {
  const app = program(`
    // @capture args=values errors maxLength=4000
    function abort(...all) { AbortSignal.abort().throwIfAborted(); }
    try { abort(globalThis, process); } catch {}`);
  await app.succeed();
  expect(JSON.stringify(await app.read('errors'))).toContain('AbortError');
});
