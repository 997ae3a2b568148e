/** What `captureRequests` adds to a hello-world server's CPU time, in all its threads, for each request. */
import assert from 'node:assert';
import { once } from 'node:events';
import { NODE, start } from '../support/project.ts';
import { httpRequest, openLoad } from './load.ts';
import { figure, median, middleHalf, target } from './report.ts';
import { inTurns, withStage } from './stage.ts';

/** Processes of the same code differ by more than the target, so each build gets many. */
const PAIRS = { fastify: 16, express: 8 };
const BURST_REQUESTS = 1000;
/**
 * In its first 262,144 requests a process touches the ring's pages for the first time, and pays a page fault for each.
 * Beside Express's own cost that hardly shows, so it is not waited out there.
 */
const BURSTS = {
  fastify: { warmUp: 30, early: 240, steady: 150 },
  express: { warmUp: 15, early: 25, steady: 0 },
};

async function serve(stage, framework, build) {
  const server = start(NODE, ['hello-server.mjs', framework, build], { cwd: stage.dir, timeout: 600_000 });
  const port = Number(/port (\d+)/.exec(await server.printed('\n\n'))[1]);
  const load = await openLoad(port, httpRequest('GET', '/'));
  return {
    burst: () => load.burst(BURST_REQUESTS),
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
    const phases = {};
    for (const [phase, count] of Object.entries(BURSTS[framework])) {
      const before = await readCpu();
      await inTurns(count, bursts);
      const after = await readCpu();
      const costOf = (at) => (after[at] - before[at]) / (count * BURST_REQUESTS);
      phases[phase] = Object.fromEntries(builds.map((build, at) => [build, costOf(at)]));
    }
    return phases;
  } finally {
    for (const server of servers) await server.stop();
  }
}

export default () =>
  withStage(async (stage) => {
    for (const framework of ['fastify', 'express']) {
      const runs = [];
      for (let round = 0; round < PAIRS[framework]; round++) {
        runs.push(await costs(stage, framework, round % 2 ? ['plain', 'captured'] : ['captured', 'plain']));
      }
      const { functions, dropped } = await stage.stats();
      const requests = Object.values(BURSTS[framework]).reduce((sum, count) => sum + count) * BURST_REQUESTS;
      assert.deepStrictEqual([functions[0].name, functions[0].calls, dropped], ['GET /', requests, 0]);

      const added = (phase) => runs.map((run) => 100 * (run[phase].captured / run[phase].plain - 1));
      figure(`${framework}, hello world`, median(runs.map((run) => run.early.plain)), 'µs of CPU a request');
      figure('  with captureRequests, in a young process', median(added('early')), '% more');
      middleHalf(added('early'));
      if (framework !== 'fastify') continue;
      target('  with captureRequests, from then on', median(added('steady')), '% more', { atMost: 3 });
      middleHalf(added('steady'));
    }
  });
