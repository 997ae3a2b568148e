/** What `captureRequests` adds to a hello-world server's CPU time, in all its threads, for each request. */
import assert from 'node:assert';
import { once } from 'node:events';
import { NODE, start } from '../support/project.ts';
import { httpRequest, openLoad } from './load.ts';
import { figure, median, target } from './report.ts';
import { inTurns, withStage } from './stage.ts';

/** Processes of the same code differ by a few percent, so each build gets several. */
const PROCESSES = { fastify: 9, express: 3 };
const BURST_REQUESTS = { fastify: 4000, express: 1000 };
const WARM_UP_BURSTS = 10;
const BURSTS = 25;

async function serve(stage, framework, build) {
  const server = start(NODE, ['hello-server.mjs', framework, build], { cwd: stage.dir });
  const port = Number(/port (\d+)/.exec(await server.printed('\n\n'))[1]);
  const load = await openLoad(port, httpRequest('GET', '/'));
  return {
    burst: () => load.burst(BURST_REQUESTS[framework]),
    async cpuUs() {
      server.child.stdin.write('\n');
      return Number((await once(server.child.stdout, 'data'))[0]);
    },
    stop() {
      load.close();
      server.child.stdin.end();
      return server.done;
    },
  };
}

/**
 * Microseconds a request for one process of each build, from short bursts sent to them in turn. The time between its
 * bursts is counted too, since that is when the worker may run.
 */
async function costs(stage, framework, builds) {
  stage.clearStore();
  const servers = [];
  try {
    for (const build of builds) servers.push(await serve(stage, framework, build));
    const bursts = Object.fromEntries(builds.map((build, at) => [build, servers[at].burst]));
    const readCpu = () => Promise.all(servers.map((server) => server.cpuUs()));
    await inTurns(WARM_UP_BURSTS, bursts);
    const before = await readCpu();
    await inTurns(BURSTS, bursts);
    const after = await readCpu();
    const requests = BURSTS * BURST_REQUESTS[framework];
    return Object.fromEntries(builds.map((build, at) => [build, (after[at] - before[at]) / requests]));
  } finally {
    for (const server of servers) await server.stop();
  }
}

export default () =>
  withStage(async (stage) => {
    for (const framework of ['fastify', 'express']) {
      const runs = [];
      for (let round = 0; round < PROCESSES[framework]; round++) {
        runs.push(await costs(stage, framework, round % 2 ? ['plain', 'captured'] : ['captured', 'plain']));
      }
      const { functions, dropped } = await stage.stats();
      const requests = (WARM_UP_BURSTS + BURSTS) * BURST_REQUESTS[framework];
      assert.deepStrictEqual([functions[0].name, functions[0].calls, dropped], ['GET /', requests, 0]);

      const added = runs.map((run) => 100 * (run.captured / run.plain - 1));
      figure(`${framework}, hello world`, median(runs.map((run) => run.plain)), 'µs of CPU a request');
      if (framework === 'fastify') target('  with captureRequests', median(added), '% more', { atMost: 3 });
      else figure('  with captureRequests', median(added), '% more');
      figure('    in the best pair of processes', Math.min(...added), '% more');
      figure('    in the worst', Math.max(...added), '% more');
    }
  });
