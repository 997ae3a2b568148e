import { describe, expect, test } from 'vitest';
import { callsOf, inMs, program } from '../runtime/program.ts';

const IMPORTS = `import { capture, span, timed } from 'kronicler';`;

async function tree(text) {
  const app = program(`${IMPORTS}\n${text}`, {}, { downLevel: true });
  await app.succeedInVirtualTime();
  return inMs(await app.paths());
}

describe('in captured functions', () => {
  test('a span follows its function across awaits, among other requests', async () => {
    expect(
      await tree(`
        // @capture
        function parse() { work(1); }
        // @capture
        async function fetchRow() { await sleep(100); }
        // @capture
        async function handle(delay) {
          await sleep(delay);
          {
            using outer = span('query');
            await fetchRow();
            using inner = span('decode');
            await sleep(100);
            parse();
          }
          parse();
        }
        await Promise.all([handle(10), handle(20), handle(30)]);`),
    ).toEqual({
      handle: [3, 666, 60, 6],
      'handle/query': [3, 603, 0, 3],
      'handle/query/fetchRow': [3, 300, 300, 0],
      'handle/query/decode': [3, 303, 300, 3],
      'handle/query/decode/parse': [3, 3, 3, 3],
      'handle/parse': [3, 3, 3, 3],
    });
  });

  test('an async callback is busy after its awaits', async () => {
    expect(
      await tree(`
        // @capture
        async function main() { await span('step', async () => { await sleep(10); work(5); }); }
        await main();`),
    ).toEqual({ main: [1, 15, 0, 5], 'main/step': [1, 15, 15, 5] });
  });

  test('spans may overlap, outlive their function, or end in a callee', async () => {
    const nodes = await tree(`
      // @capture
      function leaf() { work(1); }
      // @capture
      function finish(open) { open.end(); leaf(); }
      // @capture
      function begin() { return span('handed out'); }
      // @capture
      function main() {
        const first = span('first');
        const second = span('second');
        work(2);
        first.end();
        leaf();
        second.end();
        const handed = begin();
        leaf();
        handed.end();
        finish(span('ended inside'));
        leaf();
      }
      main();
      leaf();`);
    expect(Object.fromEntries(Object.entries(nodes).map(([path, [calls, total]]) => [path, [calls, total]]))).toEqual({
      main: [1, 6],
      'main/first': [1, 2],
      'main/first/second': [1, 3],
      'main/first/second/leaf': [1, 1],
      'main/begin': [1, 0],
      'main/begin/handed out': [1, 1],
      'main/leaf': [2, 2],
      'main/ended inside': [1, 0],
      'main/ended inside/finish': [1, 1],
      'main/ended inside/finish/leaf': [1, 1],
      leaf: [1, 1],
    });
  });
});

describe('with no plugin', () => {
  test('callbacks and wrappers nest across awaits, each under its own request', async () => {
    expect(
      await tree(`
        const parse = capture(() => work(1), { name: 'parse' });
        const load = capture(async () => { await sleep(10); parse(); }, { name: 'load' });
        async function request(name, delay) {
          await span(name, async () => { await sleep(delay); await load(); await span('send', () => sleep(5)); });
        }
        await Promise.all([request('a', 100), request('b', 200)]);`),
    ).toEqual({
      a: [1, 116, 100, 1],
      'a/load': [1, 11, 10, 1],
      'a/load/parse': [1, 1, 1, 1],
      'a/send': [1, 5, 5, 0],
      b: [1, 216, 200, 1],
      'b/load': [1, 11, 10, 1],
      'b/load/parse': [1, 1, 1, 1],
      'b/send': [1, 5, 5, 0],
    });
  });

  test('calls that wait side by side are not nested, and recursion is', async () => {
    expect(
      await tree(`
        async function job() { using s = span('job'); await sleep(10); }
        async function other() { using s = span('other'); await sleep(10); }
        await Promise.all([job(), job(), other(), job()]);
        function walk(depth) { using s = span('depth ' + depth); work(1); if (depth < 2) walk(depth + 1); }
        walk(1);`),
    ).toEqual({
      job: [3, 30, 30, 0],
      other: [1, 10, 10, 0],
      'depth 1': [1, 2, 1, 2],
      'depth 1/depth 2': [1, 1, 1, 1],
    });
  });

  test('top-level code stays inside its spans, and a handle nests from anywhere', async () => {
    expect(
      await tree(`
        const main = span('main');
        await sleep(10);
        span('after await', () => work(1));
        await new Promise((done) => setTimeout(() => {
          span('from a timer', () => work(2));
          const child = main.span('by handle');
          work(3);
          done(child.end());
        }));
        main.end();`),
    ).toEqual({
      main: [1, 16, 12, 4],
      'main/after await': [1, 1, 1, 1],
      'main/by handle': [1, 3, 3, 3],
      'from a timer': [1, 2, 2, 2],
    });
  });

  test('a million spans that never end exhaust nothing', async () => {
    const app = program(`${IMPORTS}
      for (let i = 0; i < 500_000; i++) { span('open'); await 0; span('hung', () => new Promise(() => {})); }
      span('after', () => {});`);
    await app.succeed({}, ['--max-old-space-size=64']);
    expect((await app.stats()).after.calls).toBe(1);
  });
});

test.for(['true', 'false'])('results, errors and times pass through (enabled: %s)', async (enabled) => {
  const app = program(`${IMPORTS}
    import assert from 'node:assert';
    const error = new Error('mine');
    assert.throws(() => span('throws', () => { throw error; }), (thrown) => thrown === error);
    await assert.rejects(span('rejects', async () => { throw error; }), (thrown) => thrown === error);
    assert.throws(() => span('x', { memroy: true }), /span "x": there is no option "memroy". Did you mean "memory"/);
    assert.throws(() => span(''), /the name must be some text/);
    assert.throws(() => capture(() => {}, { args: 'all' }), /must be true, false, "types", "shapes" or "values"/);
    const open = span('given an error');
    work(4);
    const elapsed = [open.end(error), work(1), open.end()];
    function Point(x) { this.x = x; }
    const Timed = capture(Point);
    console.log(JSON.stringify([
      timed('plain', () => { work(2); return 'a'; }), await timed('waits', () => sleep(3).then(() => 'b')), elapsed,
      new Timed(1) instanceof Point, Timed.name, Timed.length,
    ]));`);
  expect(JSON.parse(await app.succeedInVirtualTime({ KRONICLER_ENABLED: enabled }))).toEqual([
    { result: 'a', elapsedNs: 2e6 },
    { result: 'b', elapsedNs: 3e6 },
    [4e6, null, 4e6],
    true,
    'Point',
    1,
  ]);
  const failed = { calls: 1, errors: 1 };
  if (enabled === 'false') expect(callsOf(await app.paths())).toEqual({});
  else expect(await app.stats()).toMatchObject({ throws: failed, rejects: failed, 'given an error': failed });
});

test('an unhandled rejection in a span is still reported', async () => {
  const { code, stderr } = await program(`${IMPORTS} span('lost', async () => { throw new Error('mine'); });`).run();
  expect([code, stderr]).toEqual([1, expect.stringContaining('Error: mine')]);
});
