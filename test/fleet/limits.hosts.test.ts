/** What the limits of the ClickHouse source leave out is counted, and a wrong clock misleads no reader. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { errors, runs, slowest, stalls } from '../../packages/query/src/index.ts';
import { ROW_ERROR } from '../../packages/store/src/rows.ts';
import { startServers } from '../support/clickhouse.ts';
import { EPOCH_NS, openRun, runLabels, SECOND, scratchStore, writeRun } from '../support/known-stores.ts';
import { kr } from '../support/project.ts';
import { lacks } from '../support/system-programs.ts';
import { askFleet, ship } from './traffic.ts';

describe.skipIf(lacks('clickhouse-server'))('ClickHouse as a source', () => {
  let servers = [];
  beforeAll(async () => {
    servers = await startServers(1);
  });
  afterAll(() => Promise.all(servers.map((server) => server.remove())));

  async function shipped(dir, database) {
    await ship(dir, servers[0].url(database));
    return servers[0].url(database);
  }

  test('a slow call with too many rows to search is partial, and its neighbour is not', async () => {
    const dir = scratchStore();
    const callee = (_, at) => ({ path: 'f/g', id: at + 10, parentId: 1, startNs: at, durationNs: 1 });
    writeRun(dir, [
      ...Array.from({ length: 200_001 }, callee),
      { path: 'f', id: 1, durationNs: 2 * SECOND },
      { path: 'f', id: 2, startNs: 5 * SECOND, durationNs: SECOND },
    ]);
    const { calls } = await askFleet(await shipped(dir, 'trees'), (source) => slowest(source, {}, { limit: 2 }));
    expect(calls.map(({ omitted, partial }) => [omitted, partial])).toEqual([
      [199_800, true],
      [0, undefined],
    ]);
  });

  test('errors past 10,000 groups are counted', async () => {
    const dir = scratchStore();
    const failure = (_, at) => {
      const message = String(at).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
      const details = { error: { type: 'Error', message, stack: '' } };
      return { path: 'f', durationNs: 1, flags: ROW_ERROR, weight: 2, details };
    };
    writeRun(dir, Array.from({ length: 10_007 }, failure));
    const { groups, notices } = await askFleet(await shipped(dir, 'errors'), errors);
    expect([groups.length, notices.ungroupedErrors]).toEqual([10_000, 14]);
  });

  test('stalls past 10,000 are counted, and so is the middle of a deep stack', async () => {
    const dir = scratchStore();
    const { writer, site, add, flush } = openRun(dir);
    const stack = [{ site: site('f'), id: 0, elapsedNs: -1 }];
    add({ path: 'f', durationNs: 1 });
    for (let at = 1; at <= 10_003; at++) writer.addStall({ startNs: at * SECOND, heldNs: at, stack, omitted: at % 2 });
    flush();
    writer.close();
    const url = await shipped(dir, 'stalls');
    const answer = await askFleet(url, stalls);
    const calls = [{ name: 'f', file: 'src/f.js', line: 1, id: 0 }];
    expect([answer.stalls.length, answer.notices.unlistedStalls]).toEqual([10_000, 3]);
    expect(answer.stalls.slice(0, 2).map(({ stack, omitted }) => [stack, omitted])).toEqual([
      [calls, 1],
      [calls, undefined],
    ]);
    const { stdout, stderr } = await kr(dir, ['slowest', '--source', url]);
    expect((stdout + stderr).replace(/\s+/g, ' ')).toContain('leaves out 3 shorter ones');
    expect(stdout + stderr).toContain('10,003 stalls in all');
  });

  test('a run that started in the future is not the last', async () => {
    const dir = scratchStore();
    for (const [id, startedNs] of Object.entries({ future: EPOCH_NS * 2n, old: EPOCH_NS, new: EPOCH_NS + 1n }))
      writeRun(dir, [{ path: 'f', durationNs: 1 }], runLabels(id, { startedNs }));
    const url = await shipped(dir, 'runs');
    const ids = async (filter) => (await askFleet(url, (source) => runs(source, filter))).runs.map(({ id }) => id);
    expect([await ids({ run: 'last' }), await ids({})]).toEqual([['new'], ['future', 'old', 'new']]);
  });
});
