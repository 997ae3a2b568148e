/** The throughput of a JSON service with all of its own functions captured, and with OpenTelemetry spans on them. */
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NODE, start } from '../support/project.ts';
import { httpRequest, openLoad } from './load.ts';
import { figure, median, middleHalf, target } from './report.ts';
import { inTurns, withStage } from './stage.ts';

/** Processes of the same code differ by more than the target, so each build gets many. Spans need few, and are slow. */
const PROCESSES = 16;
const SPANNED_PROCESSES = 2;
const BURSTS = 12;
const WARM_UP_BURSTS = 10;
const BURST_REQUESTS = { express: 2000, fastify: 4000 };
const CART = { customer: 7, lines: [3, 50, 121, 300, 499].map((product, at) => ({ product, quantity: at + 2 })) };

function writeSpannedBuild(dir) {
  const source = readFileSync(join(dir, 'shop.mjs'), 'utf8');
  const names = [...source.matchAll(/^(?:export )?(?:async )?function (\w+)/gm)].map((match) => match[1]);
  const spans = names.map((name) => `${name} = spanned('${name}', ${name});`).join('\n');
  const setUp = `const spanned = await (await import('./rivals.mjs')).otelActiveSpans();`;
  writeFileSync(join(dir, 'shop.otel.mjs'), `${source}\n${setUp}\n${spans}`);
}

async function serve(stage, framework, module) {
  const server = start(NODE, ['shop-server.mjs', framework, module], { cwd: stage.dir });
  const port = Number(/port (\d+)/.exec(await server.printed('\n\n'))[1]);
  const load = await openLoad(port, httpRequest('POST', '/quote', CART));
  return {
    burst: () => load.burst(BURST_REQUESTS[framework]),
    stop() {
      load.close();
      server.child.stdin.end();
      return server.done;
    },
  };
}

/** Requests a second for one process of each build, from short bursts sent to them in turn. */
async function throughputs(stage, framework, round) {
  stage.clearStore();
  const builds = Object.entries({ plain: './shop.mjs', captured: './shop.all.mjs' });
  if (round % 2) builds.reverse();
  if (round < SPANNED_PROCESSES) builds.push(['otel', './shop.otel.mjs']);
  const servers = [];
  try {
    for (const [name, module] of builds) servers.push([name, await serve(stage, framework, module)]);
    const bursts = Object.fromEntries(servers.map(([name, server]) => [name, server.burst]));
    await inTurns(WARM_UP_BURSTS, bursts);
    const seconds = await inTurns(BURSTS, bursts);
    return Object.fromEntries(servers.map(([name]) => [name, BURST_REQUESTS[framework] / median(seconds[name])]));
  } finally {
    for (const [, server] of servers) await server.stop();
  }
}

export default () =>
  withStage(async (stage) => {
    stage.instrument('shop.mjs', 'shop.all.mjs', { include: 'shop.mjs' });
    writeSpannedBuild(stage.dir);
    for (const framework of ['express', 'fastify']) {
      const runs = [];
      for (let round = 0; round < PROCESSES; round++) runs.push(await throughputs(stage, framework, round));
      const { functions, dropped } = await stage.stats();
      const requests = (WARM_UP_BURSTS + BURSTS) * BURST_REQUESTS[framework];
      assert.deepStrictEqual([functions.find(({ name }) => name === 'quote').calls, dropped], [requests, 0]);
      const calls = functions.reduce((sum, found) => sum + found.calls, 0) / requests;

      const losses = (name) => runs.filter((run) => name in run).map((run) => 100 * (1 - run[name] / run.plain));
      figure(`${framework}, plain`, median(runs.map((run) => run.plain)), 'requests/s');
      target(`  ${calls} captured calls a request`, median(losses('captured')), '% less', { atMost: 3 });
      middleHalf(losses('captured'));
      figure('  OpenTelemetry spans on the same functions', median(losses('otel')), '% less');
    }
  });
