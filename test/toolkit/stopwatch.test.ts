import { expect, test } from 'vitest';
import { program } from '../runtime/program.ts';

/** A program in virtual time, where `show` notes a value, or the message of what was thrown. */
async function shown(body, env) {
  const app = program(`
    import { Database, flush, Stopwatch, timeit } from 'kronicler';
    const values = [];
    const show = (...items) => values.push(...items);
    const refused = (...actions) => { for (const action of actions) try { action(); show('allowed'); } catch (error) { show(error.message); } };
    ${body}
    console.log(JSON.stringify(values));`);
  return { values: JSON.parse(await app.succeedInVirtualTime(env)), app };
}

test.for(['true', 'false'])('it runs, suspends, splits and takes laps (enabled: %s)', async (enabled) => {
  const { values, app } = await shown(
    `const watch = new Stopwatch({ name: 'job', offset: 100 });
    show(watch.elapsed, watch.state);
    watch.start();
    work(10); watch.lap('load');
    work(5); show(watch.split());
    work(5); show(watch.elapsed, watch.splitTime, String(watch));
    watch.unsplit().suspend();
    work(1000);
    watch.resume().lap();
    work(2);
    show(watch.laps, watch.getLap(-1).name, watch.getLap(0).name, watch.sinceLap('load'), watch.sinceLap(), watch.stop());
    work(50);
    show(watch.elapsedNs, watch.format({ style: 'words' }));`,
    { KRONICLER_ENABLED: enabled },
  );
  const laps = [
    { name: 'load', duration: 10, at: 110 },
    { name: 'lap 2', duration: 10, at: 120 },
  ];
  expect(values).toEqual([
    100,
    'ready',
    115,
    120,
    115,
    '00:00:00.115',
    laps,
    'lap 2',
    'load',
    12,
    2,
    122,
    122e6,
    '122 ms',
  ]);
  const { functions } = await app.read('stats');
  expect(functions).toMatchObject(enabled === 'true' ? [{ name: 'job', calls: 1, totalNs: 122e6 }] : []);
});

test('the history holds stopped timings, at the precision', async () => {
  const { values } = await shown(`
    const watch = new Stopwatch({ unit: 's', precision: 1 });
    for (const ms of [1000, 2010, 1990, 7000]) { watch.start(); work(ms); watch.stop(); }
    watch.start(); work(99_000); watch.restart(); work(3000); watch[Symbol.dispose](); watch[Symbol.dispose]();
    show(watch.history, watch.reset().history, watch.state, watch.elapsed);
    for (let i = 1; i <= 10_002; i++) { watch.start(); work(i * 1000); watch.stop(); }
    const { recent, count, min } = watch.history;
    show([count, min, recent.length, recent[0], recent.at(-1)]);`);
  expect(values).toEqual([
    { count: 5, min: 1, max: 7, mean: 3, mode: 2, recent: [1, 2, 2, 7, 3] },
    { count: 0, recent: [] },
    'ready',
    0,
    [10_002, 1, 10_000, 3, 10_002],
  ]);
});

test('the registry is shared by the ESM and CommonJS builds', async () => {
  const { values } = await shown(`
    const other = (await import('node:module')).createRequire(import.meta.url)('kronicler').Stopwatch;
    show(other !== Stopwatch, other.named('a') === Stopwatch.named('a'), other.named('b') === Stopwatch.named('a'));`);
  expect(values).toEqual([true, true, false]);
});

test('misuse says what is wrong', async () => {
  const { values } = await shown(`
    const watch = Stopwatch.named('job');
    refused(() => watch.stop(), () => watch.start().start(), () => watch.resume(), () => watch.unsplit(),
      () => watch.getLap('load'), () => watch.suspend().lap(), () => watch.stop() + watch.stop(),
      () => new Stopwatch({ units: 's' }), () => new Stopwatch({ offset: -1 }), () => timeit(() => {}, { repeat: 0 }));`);
  expect(values).toEqual([
    'Stopwatch "job" cannot stop: it has not been started.',
    'Stopwatch "job" cannot start: it is running.',
    'Stopwatch "job" cannot resume: it is running.',
    'Stopwatch "job" cannot unsplit: it has not been split.',
    'Stopwatch "job" cannot find lap "load": none of its 0 laps is that.',
    'Stopwatch "job" cannot take a lap: it is suspended; call resume() or stop() first.',
    'Stopwatch "job" cannot stop: it has been stopped.',
    'Stopwatch: there is no option "units". Did you mean "unit"?',
    'Stopwatch: the offset must be 0 or more.',
    'timeit: "repeat" must be a whole number from 1 to 100000, but is 0.',
  ]);
});

test('timeit leaves out the warm-up, awaits promises, and chooses a number', async () => {
  const { values } = await shown(`
    const costs = [500, 500, 1, 1, 2, 2, 3, 3];
    let calls = 0;
    const result = timeit(() => work(costs[calls++]), { number: 2, repeat: 3, warmup: 2 });
    show(result, String(result), calls);
    calls = 2;
    show((await timeit(() => sleep(costs[calls++]), { number: 2, repeat: 3, warmup: 0 })).roundsNs, calls);
    const { number, repeat, meanNs } = timeit(() => work(0.1));
    show([number, repeat, meanNs]);`);
  const roundsNs = [1e6, 2e6, 3e6];
  expect(values).toEqual([
    { meanNs: 2e6, stdDevNs: 1e6, minNs: 1e6, maxNs: 3e6, roundsNs, number: 2, repeat: 3 },
    '2.00 ms ± 1.00 ms per call (3 rounds of 2 calls)',
    8,
    roundsNs,
    8,
    [800, 7, 1e5],
  ]);
});
