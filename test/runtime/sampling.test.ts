import { expect, test } from 'vitest';
import { callsOf, program } from './program.ts';

const EVERYTHING = { include: 'main.js' };
const NO_DROPS = { KRONICLER_OVERFLOW: 'wait' };

const HOT = `
  function tiny(i) { work(0.0001); if (i % 1000 === 0) throw new Error(); }
  // @capture
  function marked() { work(0.0001); }
  for (let i = 0; i < 400_000; i++) { try { tiny(i); } catch {} marked(); }`;

test('a hot, tiny function is sampled, with exact counts, unless it was marked', async () => {
  const app = program(HOT, EVERYTHING);
  await app.succeedInVirtualTime(NO_DROPS);
  expect(await app.stats()).toMatchObject({
    tiny: { calls: 400_000, errors: 400, sampled: true, meanNs: 100, totalNs: 40e6 },
    marked: { calls: 400_000, sampled: false },
    dropped: 0,
  });
});

test('KRONICLER_SAMPLING=off times every call', async () => {
  const app = program(HOT, EVERYTHING);
  await app.succeedInVirtualTime({ ...NO_DROPS, KRONICLER_SAMPLING: 'off' });
  expect((await app.stats()).tiny).toMatchObject({ calls: 400_000, errors: 400, sampled: false });
});

test('a function that is only hot, or only tiny, is not sampled', async () => {
  const app = program(
    `function large() { work(0.05); }
    function rare() { work(0.0001); }
    for (let i = 0; i < 50_000; i++) large();
    for (let i = 0; i < 50_000; i++) { rare(); work(1); }`,
    EVERYTHING,
  );
  await app.succeedInVirtualTime(NO_DROPS);
  expect(await app.stats()).toMatchObject({ large: { sampled: false }, rare: { sampled: false } });
});

test('a periodic workload does not alias with the sampling', async () => {
  const periods = [2, 3, 4, 16, 64];
  const app = program(
    `${periods.map((period) => `function every${period}(i) { work(i % ${period} < ${period} / 2 ? 0.0001 : 0.0003); }`).join('\n')}
    for (let i = 0; i < 960_000; i++) { ${periods.map((period) => `every${period}(i);`).join(' ')} }`,
    EVERYTHING,
  );
  await app.succeedInVirtualTime(NO_DROPS);
  const stats = await app.stats();
  for (const period of periods) {
    const meanNs = 300 - (200 * Math.ceil(period / 2)) / period;
    expect(stats[`every${period}`].sampled).toBe(true);
    // The sampling error is about 0.5%, and a fixed stride would be off by half.
    expect(Math.abs(stats[`every${period}`].meanNs / meanNs - 1)).toBeLessThan(0.05);
  }
});

/** Prints how many of the 500 last calls of `changing` have rows of their own. */
const COUNT_LAST = `
  import { Database, flush } from 'kronicler';
  // @capture-ignore
  async function countLast(call) {
    await flush();
    const before = new Database().logs().length;
    for (let i = 0; i < 500; i++) call();
    await flush();
    console.log(new Database().logs().length - before);
  }`;

test('a sampled function that becomes slow is timed in full again', async () => {
  const app = program(
    `${COUNT_LAST}
    function changing(ms) { work(ms); }
    for (let i = 0; i < 500_000; i++) changing(0.0001);
    for (let i = 0; i < 5000; i++) changing(0.1);
    await countLast(() => changing(0.1));`,
    EVERYTHING,
  );
  expect(await app.succeedInVirtualTime({ KRONICLER_WORKER: 'off' })).toBe('500\n');
  expect((await app.stats()).changing).toMatchObject({ calls: 505_500, sampled: true });
});

test('a sampled function that goes cold is timed from its very next call', async () => {
  const app = program(
    `${COUNT_LAST}
    function changing() { work(0.0001); }
    for (let i = 0; i < 2_000_000; i++) changing();
    for (let i = 0; i < 2; i++) { work(1000); await flush(); }
    await countLast(() => { work(1); changing(); });`,
    EVERYTHING,
  );
  expect(await app.succeedInVirtualTime({ KRONICLER_WORKER: 'off' })).toBe('500\n');
});

test('a function that is hot in bursts is sampled in them', async () => {
  const app = program(
    `function tiny() { work(0.001); }
    for (let burst = 0; burst < 100; burst++) { work(1000); for (let i = 0; i < 4000; i++) tiny(); }`,
    EVERYTHING,
  );
  await app.succeedInVirtualTime(NO_DROPS);
  const { tiny } = await app.stats();
  expect(tiny).toMatchObject({ calls: 400_000, meanNs: 1000 });
  expect(tiny.timedCalls).toBeLessThan(150_000);
});

test('callees keep their place under a caller that is sampled', async () => {
  const app = program(
    `// @capture
    function leaf() { work(0.0002); }
    function middle() { work(0.0001); leaf(); }
    async function waiting() { await 0; middle(); }
    async function main() { for (let i = 0; i < 200_000; i++) await waiting(); }
    await main();`,
    EVERYTHING,
  );
  await app.succeedInVirtualTime(NO_DROPS);
  expect(await app.stats()).toMatchObject({ waiting: { sampled: true }, middle: { sampled: true } });
  const nodes = await app.paths();
  const share = (value, whole) => expect.closeTo(value / whole, 1);
  expect(Object.keys(callsOf(nodes))).toEqual([
    'main',
    'main/waiting',
    'main/waiting/middle',
    'main/waiting/middle/leaf',
  ]);
  expect(nodes['main/waiting/middle/leaf']).toMatchObject({ calls: 200_000, totalNs: 40e6 });
  expect(nodes.main).toMatchObject({ totalNs: 60e6, busyNs: 60e6 });
  expect(Object.values(nodes).map((node) => [node.totalNs / 60e6, node.selfNs / 60e6])).toEqual([
    [1, share(0, 3)],
    [share(3, 3), share(0, 3)],
    [share(3, 3), share(1, 3)],
    [share(2, 3), share(2, 3)],
  ]);
});
