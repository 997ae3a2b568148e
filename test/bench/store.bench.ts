/** Inserts and the mean beside better-sqlite3; the writer alone; and the memory of a process with many functions. */
import assert from 'node:assert';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStore, statsNow } from '@kronicler/query';
import { build } from 'rolldown';
import { installPeers } from '../support/peers.ts';
import { linkPackage, makeProject, node, removeFolder } from '../support/project.ts';
import { rewriteFile } from '../support/rewrite.ts';
import { figure, median, target } from './report.ts';
import { inTurns } from './stage.ts';

const ROWS = 1e6;
const ROUNDS = 3;

async function besideSqlite(dir, run) {
  const peers = installPeers('better-sqlite3', { 'better-sqlite3': '12' });
  linkPackage(dir, 'better-sqlite3', join(peers, 'node_modules/better-sqlite3'));
  copyFileSync(join(import.meta.dirname, 'programs/inserts.mjs'), join(dir, 'inserts.mjs'));
  const results = await inTurns(ROUNDS, {
    ours: () => run(['inserts.mjs', 'kronicler', ROWS]),
    each: () => run(['inserts.mjs', 'sqlite-each', 50_000]),
    batches: () => run(['inserts.mjs', 'sqlite-batches', ROWS]),
  });
  const of = (name, key) => median(results[name].map((result) => result[key]));
  const times = (name, key, ourKey = key) => of(name, key) / of('ours', ourKey);
  figure("Database.capture to the closed file, a process's first million", of('ours', 'insertNs'), 'ns a row');
  figure('  its second million, once V8 has compiled the writer', of('ours', 'warmInsertNs'), 'ns a row');
  figure('SQLite (WAL), a commit a row', of('each', 'insertNs'), 'ns a row');
  figure('SQLite (WAL), batches of 10,000', of('batches', 'insertNs'), 'ns a row');
  target('Inserts against a commit a row', times('each', 'insertNs'), 'times', { atLeast: 100 });
  target('  the second million', times('each', 'insertNs', 'warmInsertNs'), 'times', { atLeast: 100 });
  target('Inserts against batches', times('batches', 'insertNs'), 'times', { atLeast: 8 });
  target('  the second million', times('batches', 'insertNs', 'warmInsertNs'), 'times', { atLeast: 8 });
  target('Disk', of('ours', 'bytes') / ROWS, 'B a row', { atMost: 8 });
  figure('  SQLite', of('batches', 'bytes') / ROWS, 'B a row');
  figure('Database.average over a million rows', of('ours', 'meanNs'), 'ns');
  figure('  after an await, when it looks at the folder again', of('ours', 'afterAwaitNs'), 'ns');
  figure('  the first call of a new Database', of('ours', 'firstMeanNs'), 'ns');
  figure("SQLite's AVG", of('batches', 'meanNs'), 'ns');
  figure('  with a covering index', of('batches', 'indexedMeanNs'), 'ns');
  target("Mean against SQLite's", times('batches', 'meanNs'), 'times', { atLeast: 10_000 });
  figure('  against SQLite with the index', times('batches', 'indexedMeanNs', 'meanNs'), 'times');
  figure('  after an await, against SQLite', times('batches', 'meanNs', 'afterAwaitNs'), 'times');
}

async function writerAlone(dir, run) {
  const input = join(import.meta.dirname, 'programs/store-writer.mjs');
  await build({ input, platform: 'node', output: { file: join(dir, 'store-writer.mjs') } });
  const write = async (...args) => {
    const result = await run(['store-writer.mjs', ...args]);
    const { functions } = statsNow(openStore(join(dir, '.kronicler_data')));
    assert.strictEqual(
      functions.reduce((sum, { calls }) => sum + calls, 0),
      result.count,
    );
    return result;
  };
  for (const functions of [20, 1000]) {
    const { ns, bytes } = await write(functions, 32_768, 600);
    figure(`The writer, nested calls of ${functions} functions`, 1000 / ns, 'M rows/s');
    target('  disk, with rollups', bytes, 'B a row', { atMost: 8 });
  }
  const many = await write(10_000, 32_768, 600);
  figure('The writer, 10,000 functions called evenly', 1000 / many.ns, 'M rows/s');
  figure('  disk, with rollups', many.bytes, 'B a row');
  figure('  growth of the process', many.grownMb, 'MB');
  const trickle = await write(20, 3, 50_000);
  figure('A flush of three rows, with its share of compaction', (trickle.ns * 3) / 1000, 'µs');
  figure('  disk, some of it compacted', trickle.bytes, 'B a row');
}

/** Against the same program with capture off, so the difference is the worker, the ring and the engine together. */
async function manyFunctions(dir, run) {
  const [functions, rounds] = [10_000, 1000];
  const names = Array.from({ length: functions }, (_, index) => `method${index}`);
  const source = `${names.map((name, index) => `function ${name}(x) { return x + ${index}; }`).join('\n')}
    const all = [${names}];
    for (let round = 0; round < ${rounds}; round++) {
      for (const each of all) each(round);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    console.log(process.resourceUsage().maxRSS / 1024);`;
  writeFileSync(join(dir, 'many.mjs'), rewriteFile(dir, 'many.mjs', source, { include: ['many.mjs'] }));
  const offMb = await run(['many.mjs'], { KRONICLER_ENABLED: 'false' });
  const onMb = await run(['many.mjs'], { KRONICLER_SAMPLING: 'off', KRONICLER_OVERFLOW: 'wait' });
  const stored = statsNow(openStore(join(dir, '.kronicler_data'))).functions;
  assert.strictEqual(stored.filter(({ timedCalls }) => timedCalls === rounds).length, functions);
  target('A program of 10,000 functions, 10 million timed calls', onMb - offMb, 'MB more', { atMost: 100 });
}

export default async () => {
  const dir = makeProject();
  const run = async (args, env) => {
    removeFolder(join(dir, '.kronicler_data'));
    const { code, stdout, stderr } = await node(dir, args.map(String), env);
    assert.strictEqual(code, 0, stderr);
    return JSON.parse(stdout);
  };
  try {
    await besideSqlite(dir, run);
    await writerAlone(dir, run);
    await manyFunctions(dir, run);
  } finally {
    removeFolder(dir);
  }
};
