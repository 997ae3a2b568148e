import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Database } from '../../packages/toolkit/src/database/database.ts';
import { scratchStore } from '../support/known-stores.ts';
import { makeProject, node, removeFolder } from '../support/project.ts';

const START = 1_759_809_763_045_650_181n;

test('it reads its own writes, to the nanosecond', () => {
  const db = new Database({ dir: scratchStore() });
  expect([db.fetch(0), db.average('a'), db.functionNames(), db.logs()]).toEqual([undefined, undefined, [], []]);
  db.capture('b', [7, { user: 'x', password: 'hunter2' }], START, START + 100n);
  db.capture('a', [], 5, 8);
  db.capture('b', [], START + 1n, START + 202n);
  expect([db.average('b'), db.containsName('b'), db.containsName('c')]).toEqual([150.5, true, false]);
  expect(db.logs()).toEqual([
    [0, 'b', START, 100],
    [1, 'a', 5n, 3],
    [2, 'b', START + 1n, 201],
  ]);
  expect(db.fetch(0)).toMatchObject({ index: 0, name: 'b', startNs: START, durationNs: 100 });
  expect(db.fetch(0).details.args).toEqual(['7', '{user: "x", password: ***}']);
  expect(db.fetch(3)).toBeUndefined();
  db.capture('b', [], START, START + 2n);
  expect([db.average('b'), db.functionNames()]).toEqual([101, ['a', 'b']]);
  expect(db.stats({ name: 'b', since: new Date(0), minDuration: '100ns', exact: true }).functions).toMatchObject([
    { calls: 2, p50Ns: 100 },
  ]);
  expect(db.stats('a').functions).toMatchObject([{ name: 'a' }]);
  db.close();
  db.close();
  expect([...db.fetchAll()].length).toBe(4);
});

test('the average counts each capture once, through full batches and other databases', () => {
  const dir = scratchStore();
  const [first, second] = [new Database({ dir }), new Database({ dir })];
  for (let i = 0; i <= 70_000; i++) {
    first.capture('f', [], START, START + BigInt(i));
    if (i % 9973 === 0) expect([first.average('f'), i > 66_000 ? second.average('f') : i / 2]).toEqual([i / 2, i / 2]);
  }
  first.close();
  expect(second.average('f')).toBe(35_000);
});

test('wrong arguments are named', () => {
  const db = new Database({ dir: scratchStore() });
  expect(() => new Database('folder')).toThrow('A Database takes { dir }');
  expect(() => db.capture('', [], 0n, 1n)).toThrow("A name must be text of 1 to 1,024 characters, but is ''.");
  expect(() => db.capture('f', 0n, 1n)).toThrow('args must be an array, but is 0n.');
  expect(() => db.capture('f', [], '1', 1n)).toThrow("startNs must be epoch nanoseconds in a bigint, but is '1'.");
  expect(() => db.capture('f', [], 0n, 2n ** 63n)).toThrow('endNs must be from 0 to 2^63 - 1');
  expect(() => db.capture('f', [], 5n, 1n)).toThrow('"f" ends 4 ns before it starts.');
  expect(() => db.fetch(-1)).toThrow('An index must be a whole number from 0, but is -1.');
  expect(() => db.stats({ nmae: 'f' })).toThrow('stats() has no filter "nmae"');
  expect(() => db.stats({ since: 5 })).toThrow('The filter "since" must be');
  expect(() => db.stats({ sort: 'speed' })).toThrow('Cannot sort by "speed"');
  expect(db.logs()).toEqual([]);
});

const project = makeProject({
  'app.mjs': `
    import { Database, capture, flush } from 'kronicler';
    const db = new Database();
    const work = capture(function work() {});
    const before = db.containsName('work');
    work();
    await flush();
    db.capture('by hand', [], 1n, 2n);
    console.log(JSON.stringify([before, db.containsName('work'), db.containsName('by hand')]));
    process.exit();`,
  'read.cjs': `console.log(JSON.stringify(new (require('kronicler').Database)().functionNames()));`,
});
afterAll(() => removeFolder(project));

test('in a real process it sees flushed calls, and its captures survive an exit', async () => {
  const disabled = await node(project, ['app.mjs'], { KRONICLER_ENABLED: 'off' });
  expect([disabled.stdout, existsSync(join(project, '.kronicler_data'))]).toEqual(['[false,false,false]\n', false]);
  expect(await node(project, ['app.mjs'])).toMatchObject({ stdout: '[false,true,true]\n', stderr: '' });
  expect((await node(project, ['read.cjs'])).stdout).toBe('["by hand","work"]\n');
});
