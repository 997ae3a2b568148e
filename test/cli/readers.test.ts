import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createWriter } from '@kronicler/store/writing';
import { afterAll, describe, expect, test } from 'vitest';
import { widthOf } from '../../packages/cli/src/terminal/text.ts';
import { KR, kr, krJson, makeProject, NODE, removeFolder, start } from '../support/project.ts';
import { EPOCH_NS, MS, writeShop, writeStore } from '../support/stores.ts';

const dir = makeProject({ 'src/empty.js': '' });
afterAll(() => removeFolder(dir));
writeShop(join(dir, '.kronicler_data'));

const text = async (args, env) => (await kr(dir, args, { TZ: 'UTC', ...env })).stdout;
const cells = (output, name) =>
  output
    .split('\n')
    .find((line) => line.includes(name))
    .trim()
    .split(/ {2,}/);
/** Notes are wrapped. */
const flat = ({ stdout, stderr }) => (stdout + stderr).replace(/\s+/g, ' ');

describe.concurrent('kr stats', () => {
  test('shows each function, and points at the one that is sometimes slow', async () => {
    const output = await text(['stats']);
    expect(cells(output, 'function').join()).toBe('function,calls,errors,total,self,mean,std err,p50,p95,p99,max,file');
    expect(cells(output, 'price').join()).toBe(
      'price,200,0,60.0 ms,60.0 ms,300 µs,0 ns,300 µs,300 µs,300 µs,300 µs,src/app.ts:5',
    );
    expect(output).toContain('`kr slowest Db.query`');
    expect(cells(output, 'CPU/wall')).toContain('user/call');
    expect(output).not.toContain('\x1b');
  });

  test('--exact gives nearest-rank percentiles, and --sort spread puts the spike first', async () => {
    const { functions, dropped } = await krJson(dir, ['stats', '--exact', '--sort', 'spread']);
    expect(functions.map(({ name }) => name)).toEqual(['Db.query', 'checkout', 'price']);
    expect(functions[0]).toMatchObject({
      calls: 100,
      minNs: 2 * MS,
      p99Ns: 2_049_000,
      maxNs: 200 * MS,
      sampled: false,
    });
    expect(dropped).toBe(0);
  });

  test.each([
    [['--run', 'last', '--name', 'Db.*'], 50],
    [['--release', '1.0', '--service', 'shop', '--file', 'db.ts'], 50],
    [['--host', 'h2', '--errors'], 1],
    [['--min-duration', '100ms'], 2],
    [['--since', '2026-12-03T14:30:10Z', '--until', '3 Dec 2026 14:30:20 UTC', 'src/app.ts#price'], 20],
  ])('filters by %j', async (filters, calls) => {
    const { functions } = await krJson(dir, ['stats', ...filters]);
    expect(functions.reduce((sum, each) => sum + each.calls, 0)).toBe(calls);
  });

  test('NAME shows one function in depth, from a folder inside the project', async () => {
    const { stdout } = await kr(join(dir, 'src'), ['stats', 'query']);
    expect(stdout).toMatch(/^Db\.query\nsrc\/db\.ts:8\n\n100 calls, 0 errors\n.*waiting 400 ms \(100%\)/);
    expect(stdout).toMatch(/2\.00 ms +3\.00 ms +99 +99% +█+\n/);
    expect(stdout).toMatch(/max +▁+ +[▁█]+ +up to 200 ms/);
  });

  test('a wrong NAME fails with the nearest one', async () => {
    expect(await kr(dir, ['stats', 'chekout'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Did you mean "checkout"?'),
    });
  });

  test('with no data, says where it looked and what to do', async () => {
    const { code, stdout, stderr } = await kr(dir, ['stats', '--dir', 'nowhere', '--json']);
    expect([code, JSON.parse(stdout).functions]).toEqual([0, []]);
    expect(stderr).toContain(`No data in ${join(dir, 'nowhere')}`);
    expect(stderr).toContain('kr run --include');
    expect(flat(await kr(dir, ['tree', '--release', '9']))).toContain(
      'There is no release "9". The latest are: 1.1, 1.0.',
    );
  });
});

describe.concurrent('the other readers', () => {
  test('kr tree', async () => {
    const output = await text(['tree', '--run', 'one']);
    expect(cells(output, 'Db.query').slice(0, 6)).toEqual(['├ Db.query', '50', '101 ms', '101 ms', '0 ns', '67%']);
    const { roots } = await krJson(dir, ['tree', 'price', '--callers']);
    expect(roots).toMatchObject([{ name: 'price', calls: 200, children: [{ name: 'checkout', totalNs: 60 * MS }] }]);
  });

  test('kr slowest shows the one call, its inside and its cause, once', async () => {
    const output = await text(['slowest', '-n', '2']);
    expect(output).toMatch(/^1\. checkout {2}201 ms {2}at 2026-12-03 15:30:10\.000, 6\d× its median\n/);
    expect(cells(output, 'price ×2').slice(1, 3)).toEqual(['600 µs', '600 µs']);
    expect(output).toContain('args: id: 7\n   marks: paid at 200 ms\n');
    expect(output).toContain('Db.query waited for 200 ms, 99.5% of the call.');
    expect(output).toMatch(/\n2\. checkout {2}3\.05 ms/);
    const [call] = (await krJson(dir, ['slowest', 'Db.query'])).calls;
    expect(call).toMatchObject({ startNs: String(EPOCH_NS + 3610_000_000_000n), callers: [{ name: 'checkout' }] });
  });

  test('kr errors', async () => {
    const output = await text(['errors']);
    expect(output).toMatch(/^1× TypeError: no cart <n>\n {3}in checkout \(src\/app\.ts:8\), at 2026-12-03 15:30:20\n/);
    expect(output).toContain('at checkout (app.ts:8:1)');
  });

  test('kr fetch, and kr --fetch', async () => {
    const { calls } = await krJson(dir, ['--fetch', 'all']);
    expect(calls).toHaveLength(400);
    expect(await krJson(dir, ['--fetch=399'])).toMatchObject({ index: 399, startNs: calls[399].startNs });
    expect(await text(['fetch', '0'])).toContain('2026-12-03T14:30:00.000000007Z');
    expect(await kr(dir, ['fetch', '400'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('holds 400 rows'),
    });
  });

  test('kr top and kr runs', async () => {
    const output = await text(['top', '--until', '2026-12-03 14:30:20']);
    expect(cells(output, 'price').slice(0, 2)).toEqual(['price', '2.0']);
    expect((await krJson(dir, ['runs'])).runs.map(({ id }) => id)).toEqual(['two', 'one']);
  });
});

describe.concurrent('a store with caveats and hostile names', () => {
  const store = join(dir, 'odd');
  const NAME = '\x1b[2J\x9b注文\u202e|<b>';
  const long = 'VeryLongRepositoryName.findEverythingByCustomerAndStatus';
  const error = { type: NAME, message: NAME, stack: `at ${NAME}` };
  const calls = [0, 1, 2].map((k) => ({
    name: NAME,
    file: NAME,
    atNs: k * 1e9,
    durationNs: 9 * MS,
    flags: 3,
    details: k === 0 ? { args: [NAME], error } : undefined,
    children: [{ name: long, durationNs: 200, weight: 100 }],
  }));
  writeStore(store, [{ id: NAME, service: NAME, calls }]);
  const before = readdirSync(store);
  writeStore(store, [{ id: 'damaged', calls: [{ name: 'lost', durationNs: 1 }] }]);
  const damaged = join(
    store,
    readdirSync(store).find((name) => !before.includes(name)),
  );
  writeFileSync(damaged, readFileSync(damaged).fill(0x55, 40));
  const writer = createWriter({
    dir: store,
    run: { id: 'full', service: '', release: '', host: '', pid: 1, threadId: 0, startedNs: EPOCH_NS },
  });
  writer.addDropped(12);
  writer.flush(EPOCH_NS, 0);
  writer.close();

  const TABLES = [
    ['stats'],
    ['stats', long],
    ['tree'],
    ['slowest'],
    ['top', '--until', '2026-12-03T14:30:05Z'],
    ['fetch', 'all'],
  ];
  test.each([...TABLES, ['export', '--format', 'ndjson'], ['export', '--format', 'folded']])(
    'kr %s labels them, and prints no escape',
    async (...args) => {
      const result = await kr(dir, [...args, '--dir', store], { COLUMNS: '60' });
      for (const label of ['Sampled', 'Dropped: 12 calls', 'Damaged']) expect(flat(result)).toContain(label);
      if (args[1] !== long) expect(flat(result)).toContain('`settle`');
      expect(result.stdout + result.stderr).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
      if (args[0] === 'export') return;
      const tooWide = result.stdout.split('\n').filter((line) => widthOf(line) > 60 && !line.includes('.rows'));
      expect(tooWide).toEqual([]);
    },
  );

  test('kr errors says how to opt in', async () => {
    const result = await kr(dir, ['errors', '--dir', store]);
    expect(flat(result)).toContain('No details for 2 errors');
    expect(result.stdout).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  });
});

test('kr prune expires rows but keeps totals, and readers say so', async () => {
  const at = ['--dir', join(dir, 'pruned')];
  writeStore(at[1], [
    { id: 'long', calls: Array.from({ length: 5000 }, (_, k) => ({ name: 'f', atNs: k * 1e6, durationNs: k })) },
  ]);
  const totals = async () => (await krJson(dir, ['stats', ...at])).functions;
  const before = await totals();
  expect(await text(['prune', '--before', 'now', '--dry-run', ...at])).toContain('Would delete 5,000 calls');
  expect((await krJson(dir, ['prune', '--max-size', '0', ...at])).rowsExpired).toBeGreaterThan(4000);
  expect(await totals()).toEqual(before);
  expect(await text(['slowest', ...at])).toMatch(/^1\. f {2}5\.00 µs.*Expired: rows from before/s);
  await kr(dir, ['prune', '--before', 'now', ...at]);
  expect(await totals()).toEqual([]);
});

describe.concurrent('with a real program', () => {
  test('a stuck thread shows in kr slowest after kill -9', async () => {
    const project = makeProject({ 'app.js': 'function spin() { for (;;); }\nfunction main() { spin(); }\nmain();' });
    const env = { KRONICLER_INCLUDE: 'app.js', KRONICLER_STALL: '200ms' };
    const { child, done } = start(NODE, ['--import', 'kronicler/register', 'app.js'], { cwd: project, env });
    try {
      await expect
        .poll(async () => (await krJson(project, ['slowest'])).stalls.length, { timeout: 60_000, interval: 300 })
        .toBe(1);
      child.kill('SIGKILL');
      await done;
      expect((await kr(project, ['slowest'])).stdout).toMatch(
        /^Stuck thread: held for at least .*\n +main .*\n +└ spin .*app\.js:1/s,
      );
    } finally {
      child.kill('SIGKILL');
      removeFolder(project);
    }
  });

  test('kr top follows a running program, and gives the screen back', async () => {
    const project = makeProject({
      'app.js': 'function tick() {}\nsetInterval(tick, 20);',
      'terminal.js': 'Object.assign(process.stdout, { isTTY: true, columns: 100, rows: 20 });',
    });
    const args = ['--import', './terminal.js', KR, 'top', '--interval', '100ms'];
    const top = start(NODE, args, { cwd: project, env: { TERM: 'xterm' } });
    let app = null;
    try {
      expect(await top.printed('q quit')).not.toContain('tick');
      app = start(NODE, ['--import', 'kronicler/register', 'app.js'], {
        cwd: project,
        env: { KRONICLER_INCLUDE: 'app.js' },
      });
      await top.printed('tick');
      top.child.kill('SIGINT');
      const { code, stdout } = await top.done;
      expect([code, stdout.slice(-8)]).toEqual([0, '\x1b[?1049l']);
    } finally {
      for (const each of [top, app]) each?.child.kill('SIGKILL');
      await app?.done;
      removeFolder(project);
    }
  });

  test('kr suggest --write takes the probes out of a tiny function, and leaves the rest', async () => {
    const project = makeProject({
      'kronicler.config.json': '{\n  // everything\n  "include": ["app.js"]\n}\n',
      'app.js': `function tiny(x) { return x + 1; }
        /** @capture */ function marked(x) { return x + 1; }
        function main() { for (let i = 0; i < 3e5; i++) i % 10 ? tiny(i) : marked(i); }
        main();`,
    });
    try {
      await kr(project, ['run', 'app.js']);
      expect((await krJson(project, ['suggest', '--write'])).written.added).toEqual(['app.js#tiny']);
      expect(readFileSync(join(project, 'kronicler.config.json'), 'utf8')).toContain('// everything');
      await kr(project, ['run', 'app.js']);
      const { functions } = await krJson(project, ['stats', '--run', 'last', '--sort', 'name']);
      expect(functions.map(({ name }) => name)).toEqual(['main', 'marked']);
      expect((await kr(project, ['suggest'])).stdout).toContain('Nothing to exclude.');
    } finally {
      removeFolder(project);
    }
  });
});
