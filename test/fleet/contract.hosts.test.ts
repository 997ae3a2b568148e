/** Every question, put to the local store and to ClickHouse, must get the same answer. */
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openFleet } from '../../packages/fleet/src/index.ts';
import { compare } from '../../packages/query/src/compare/compare.ts';
import * as query from '../../packages/query/src/index.ts';
import { clusterUrl, startCurrentServer, startServers, until } from '../support/clickhouse.ts';
import { DAY, EPOCH_NS, HOUR, MINUTE, SECOND, scratchStore, segmentsIn, writeRun } from '../support/known-stores.ts';
import { makeFolder, ROOT, removeFolder } from '../support/project.ts';
import { lacks } from '../support/system-programs.ts';
import { allRows, askFleet, loosely, ODD_NAMES, openTraffic, ship } from './traffic.ts';

const ODD_HOST = "c' OR '1'='1";
const at = (ns) => EPOCH_NS + BigInt(ns);
const MIDNIGHT_NS = Number(BigInt(DAY) - (EPOCH_NS % BigInt(DAY)));
const BUSY_NS = MIDNIGHT_NS + 5 * HOUR;

const FILTERS = {
  nothing: {},
  'a range that cuts days, hours and minutes': { sinceNs: at(3 * HOUR + 1234), untilNs: at(BUSY_NS + DAY + 77_777) },
  'part of a minute': { sinceNs: at(BUSY_NS + 10 * SECOND + 1), untilNs: at(BUSY_NS + 41 * SECOND) },
  'whole minutes, and a service': { sinceNs: at(BUSY_NS + MINUTE), service: 'shop' },
  'a host and a release': { host: ODD_HOST, release: '2', untilNs: at(BUSY_NS + 90 * SECOND + 5) },
  'the last run': { run: 'last', service: 'shop' },
  'names and files': { names: ['h*', ODD_NAMES[0], 'tiny'], files: ['src/*.js'], sinceNs: at(BUSY_NS + 7 * SECOND) },
  'one function': { functions: [{ file: `src/${ODD_NAMES[3]}.js`, name: ODD_NAMES[3] }] },
  errors: { errorsOnly: true },
  'slow calls': { minDurationNs: 3e6, sinceNs: at(BUSY_NS) },
  'no such thing': { names: ["' OR 1 --"], host: '\\', sinceNs: -(10n ** 21n), untilNs: 10n ** 21n },
};

const withoutIndex = ({ groups, ...rest }) => ({
  groups: groups.map(({ example: { index: _, ...example }, ...group }) => ({ ...group, example })),
  ...rest,
});

const QUESTIONS = {
  stats: (source, filter) => query.stats(source, filter, { histograms: true }),
  exact: (source, filter) => query.stats(source, filter, { exact: true }),
  byRun: query.statsByRun,
  byHost: query.statsByHost,
  hours: (source, filter) => query.series(source, filter, { bucketNs: HOUR, byFunction: true }),
  unaligned: (source, filter) => query.series(source, filter, { bucketNs: 7001 * SECOND, originNs: at(DAY) }),
  tree: query.tree,
  slowest: (source, filter) => query.slowest(source, filter, { treeSize: 3 }),
  slowestOfEach: (source, filter) => query.slowest(source, filter, { limit: 7, perFunction: 2 }),
  stalls: query.stalls,
  runs: query.runs,
  errors: async (source, filter) => withoutIndex(await query.errors(source, filter)),
  rows: allRows,
};

describe.skipIf(lacks('clickhouse-server'))('ClickHouse and the local store', () => {
  const folders = [makeFolder(), makeFolder(), makeFolder()];
  const together = makeFolder();
  const local = query.openStore(together);
  const sources = {};
  let servers = [];

  beforeAll(async () => {
    servers = (await Promise.all([startServers(2), startCurrentServer()])).flat();
    const urls = {
      'a sharded cluster': clusterUrl(servers.slice(0, 2), 'fleet'),
      'current ClickHouse': servers[2].url('fleet', '?compress=true'),
    };
    const shipAll = () =>
      Promise.all(
        Object.values(urls).map(async (url) => {
          for (const dir of folders) await ship(dir, url);
        }),
      );
    const runs = [
      [0, 'r1', { host: 'a' }],
      [0, 'r1', { host: 'a', threadId: 1 }],
      [0, 'r2', { host: 'a', release: '2' }],
      [1, 'r3', { host: 'b', service: 'mail', coarseClock: true }],
      [2, 'r4', { host: ODD_HOST, release: '2' }],
      [2, 'r5', { host: ODD_HOST }],
    ].map(([folder, id, labels], seed) => openTraffic(folders[folder], id, seed, { ...labels, startedNs: at(id[1]) }));
    // Shipped in three goes, so that windows are replaced, and with calls that began in windows long past.
    for (const run of runs) run.serve(60, 0, BUSY_NS + 30 * SECOND);
    await shipAll();
    for (const [index, run] of runs.entries()) {
      run.serve(100, BUSY_NS, BUSY_NS + 3 * MINUTE);
      const stack = [
        { site: run.site('handle'), id: 4, elapsedNs: 9 },
        { site: run.site('render'), id: 0, elapsedNs: -1 },
      ];
      for (const heldNs of [1e9, 2e9 + index]) {
        run.writer.addStall({ startNs: BUSY_NS + index * 9 * SECOND, heldNs, stack });
        run.flush(BUSY_NS);
      }
      if (index % 2) run.writer.close();
    }
    await shipAll();
    for (const run of runs) run.serve(60, HOUR, 3 * DAY);
    await shipAll();
    for (const dir of folders) for (const name of segmentsIn(dir)) copyFileSync(join(dir, name), join(together, name));
    for (const run of runs) run.writer.close();
    for (const [name, url] of Object.entries(urls)) sources[name] = openFleet(url, {});
  });

  afterAll(async () => {
    await Promise.all([local, ...Object.values(sources)].map((source) => source.close()));
    await Promise.all(servers.map((server) => server.remove()));
    [...folders, together].forEach(removeFolder);
  });

  describe.each(['a sharded cluster', 'current ClickHouse'])('agree, on %s', (kind) => {
    test.each(Object.keys(FILTERS))('filtered by %s', async (name) => {
      const filter = FILTERS[name];
      expect((await query.stats(local, filter)).matched > 0).toBe(name !== 'no such thing');
      for (const [question, ask] of Object.entries(QUESTIONS)) {
        expect.soft(await ask(sources[kind], filter), question).toEqual(loosely(await ask(local, filter)));
      }
    });

    test('on questions that are made of others', async () => {
      const ask = async (source) => [
        await query.functionDetail(source, { file: 'src/query.js', name: 'query' }),
        await query.callers(source, { names: ['render'] }),
        await query.countRows(source),
        (await compare({ source, filter: { release: '1' } }, { source, filter: { release: '2' } }, {})).functions.map(
          ({ name, change }) => [name, JSON.stringify(change, (_, value) => value?.toFixed?.(5) ?? value)],
        ),
      ];
      expect(await ask(sources[kind])).toEqual(loosely(await ask(local)));
    });

    test('on rows that are read in pages', async () => {
      const paged = [];
      const filter = { names: ['query'] };
      for (let fromIndex = 0; fromIndex === paged.length; fromIndex += 300) {
        paged.push(...(await allRows(sources[kind], filter, { fromIndex, limit: 300 })));
      }
      expect(paged.sort()).toEqual(await allRows(local, filter));
    });
  });

  test("the docs' retention works on current ClickHouse, and readers then say that rows have expired", async () => {
    const [dir, url] = [scratchStore(), servers[2].url('kronicler')];
    const daysAgo = (days) => ({ path: 'f', durationNs: 5, startNs: Date.now() * 1e6 - Number(EPOCH_NS) - days * DAY });
    writeRun(dir, [daysAgo(20), daysAgo(10), daysAgo(0)]);
    await ship(dir, url);
    const [, statements] = /```sql\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/fleet.md'), 'utf8'));
    for (const statement of statements.split(';').slice(0, -1)) await servers[2].sql(statement);
    await until(async () => (await askFleet(url, query.countRows)) === 1, 'the old rows to go');
    const { functions, notices } = await askFleet(url, query.stats);
    expect([functions[0].calls, typeof notices.rowsExpiredBeforeNs]).toEqual([3, 'bigint']);
  });

  test('the cluster spreads the streams over its shards, and keeps each whole', async () => {
    const [first, second] = await Promise.all(
      servers.slice(0, 2).map(async (server) => {
        const [calls, rollups] = await Promise.all(
          ['calls', 'rollups'].map((table) =>
            server.sql(`SELECT DISTINCT stream FROM fleet.kr_${table}_local ORDER BY stream`),
          ),
        );
        expect(calls).toBe(rollups);
        return calls.split('\n').filter(Boolean);
      }),
    );
    expect(first.every((key) => BigInt(key) % 2n === 0n) && second.every((key) => BigInt(key) % 2n === 1n)).toBe(true);
    expect(first.length + second.length).toBe(6);
  });
});
