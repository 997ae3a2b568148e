/** What a probe costs: one call, a sustained stream of them, and an idle process. */
import assert from 'node:assert';
import { installNode } from '../support/peers.ts';
import { figure, median, ratio, target } from './report.ts';
import { inTurns, withStage } from './stage.ts';

const ROUNDS = 7;
const SUSTAINED_RUNS = 5;
const MB = 1e6;

/** A case of `call.mjs`. The calls of a captured one must all be in the store afterwards. */
function callCase(stage, variant, options = {}) {
  return async () => {
    const result = await stage.run(['call.captured.mjs', variant], options);
    if (variant.startsWith('captured') && !options.env) {
      const { functions, dropped } = await stage.stats();
      assert.deepStrictEqual([functions[0].calls, functions[0].sampled, dropped], [result.calls, false, 0]);
    }
    return result;
  };
}

const best = (results) => Math.min(...results.map(({ ns }) => ns));
const bytes = (results) => median(results.map((result) => result.bytes));

async function plainCalls(stage) {
  const names = ['plain', 'clocked', 'captured', 'otelSpan', 'otelHistogram', 'promClient', 'timerify'];
  const results = await inTurns(ROUNDS, {
    ...Object.fromEntries(names.map((name) => [name, callCase(stage, name)])),
    disabled: callCase(stage, 'captured', { env: { KRONICLER_ENABLED: 'false' } }),
  });
  const cost = (name) => best(results[name]) - best(results.plain);
  const labels = {
    clocked: 'Two bare clock reads',
    captured: 'A captured call',
    timerify: 'performance.timerify',
    promClient: 'prom-client histogram',
    otelHistogram: 'OpenTelemetry histogram',
    otelSpan: 'OpenTelemetry span',
  };
  for (const [name, label] of Object.entries(labels)) {
    figure(label, cost(name), `ns, ${Math.round(bytes(results[name]))} bytes`);
  }
  target('Captured call / two clock reads', ratio(cost('captured'), cost('clocked')), 'times', { atMost: 1.4 });
  target('OpenTelemetry span / captured call', ratio(cost('otelSpan'), cost('captured')), 'times', { atLeast: 10 });
  target('Disabled at run time / two clock reads', (100 * cost('disabled')) / cost('clocked'), '%', { atMost: 5 });

  // Reading the heap's size allocates a few hundred bytes, over a round of 100,000 calls.
  const perCall = (measured) => Math.round(bytes(measured) * 10) / 10;
  target(`Heap allocated, Node ${process.versions.node}`, perCall(results.captured), 'B/call', { atMost: 0 });
  const onNode24 = await callCase(stage, 'captured', { node: installNode(24) })();
  target('Heap allocated, Node 24', perCall([onNode24]), 'B/call', { atMost: 0 });
}

async function asyncCalls(stage) {
  const names = ['plainAsync', 'clockedAsync', 'capturedAsync', 'otelAsync'];
  const results = await inTurns(ROUNDS, Object.fromEntries(names.map((name) => [name, callCase(stage, name)])));
  const [clocked, captured, otel] = names.slice(1).map((name) => best(results[name]) - best(results.plainAsync));
  figure('One await: four bare clock reads', clocked, 'ns');
  figure('One await: captured', captured, 'ns');
  figure('One await: OpenTelemetry span with its context manager', otel, 'ns');
  target('Captured async call / its clock reads', ratio(captured, clocked), 'times', { atMost: 1.5 });
  target('OpenTelemetry active span / captured async call', ratio(otel, captured), 'times', { atLeast: 5 });
}

async function sustained(stage) {
  stage.instrument('sustained.mjs', 'sustained.captured.mjs');
  const runs = [];
  for (let round = 0; round < SUSTAINED_RUNS; round++) {
    const result = await stage.run(['sustained.captured.mjs', '5000000', '10']);
    const { functions, dropped } = await stage.stats();
    assert.strictEqual(functions[0].calls + dropped, result.calls);
    runs.push({ ...result, dropped });
  }
  const { calls, seconds, rss, dropped } = runs.reduce((worst, run) => (run.dropped > worst.dropped ? run : worst));
  target('Sustained for 10 s', Math.round(calls / seconds / 1e4) / 100, 'million/s', { atLeast: 5 });
  target(`  dropped, in the worst of ${SUSTAINED_RUNS} runs`, dropped, 'calls', { atMost: 0 });
  figure('  runs that dropped none', runs.filter((run) => run.dropped === 0).length, '');
  figure('  resident memory after 2 s', rss[1] / MB, 'MB');
  figure('  resident memory after 10 s', rss.at(-1) / MB, 'MB');
}

async function idle(stage) {
  stage.instrument('idle.mjs', 'idle.captured.mjs');
  const launch =
    (file, ...args) =>
    async () => {
      const start = performance.now();
      const result = await stage.run([file, ...args]);
      return { ...result, wholeMs: performance.now() - start };
    };
  const extra = ({ plain, captured }, key) =>
    median(captured.map((result) => result[key])) - median(plain.map((result) => result[key]));
  const short = await inTurns(31, { plain: launch('idle.mjs'), captured: launch('idle.captured.mjs') });
  target('Start-up, to the end of the first captured call', extra(short, 'readyMs'), 'ms more', { atMost: 20 });
  figure('  whole process, with its row stored at exit', extra(short, 'wholeMs'), 'ms more');
  const long = await inTurns(3, { plain: launch('idle.mjs', 'stay'), captured: launch('idle.captured.mjs', 'stay') });
  target('Resident memory, idle', extra(long, 'rss') / MB, 'MB more', { atMost: 30 });
}

export default () =>
  withStage(async (stage) => {
    stage.instrument('call.mjs', 'call.captured.mjs');
    for (const measure of [plainCalls, asyncCalls, sustained, idle]) await measure(stage);
  });
