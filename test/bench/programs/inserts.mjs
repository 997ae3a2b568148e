/** Inserts the same rows into Kronicler or SQLite, then asks for one function's mean. Prints nanoseconds for each. */
import assert from 'node:assert';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';

const [store, count] = [process.argv[2], Number(process.argv[3])];
const NAMES = Array.from({ length: 10 }, (_, index) => `Service.method${index}`);
const NO_ARGS = [];

// Made beforehand, so that neither side is timed making them: a call each 50 µs or so, of 1 to 65 µs.
const names = [];
const starts = [];
const ends = [];
const expected = { calls: 0, totalNs: 0 };
for (let row = 0, state = 1, nowNs = 1_790_000_000_000_000_000n; row < count; row++) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  const durationNs = 1000 + (state >>> 16);
  names.push(NAMES[(state >>> 8) % 10]);
  starts.push(nowNs);
  ends.push(nowNs + BigInt(durationNs));
  nowNs += BigInt(durationNs + (Math.imul(state, 0x9e3779b1) >>> 17));
  if (names[row] === NAMES[0])
    Object.assign(expected, { calls: expected.calls + 1, totalNs: expected.totalNs + durationNs });
}

async function nsEach(times, work) {
  const began = process.hrtime.bigint();
  await work();
  return Number(process.hrtime.bigint() - began) / times;
}

async function meanNs(times, mean) {
  const check = (found) => assert(Math.abs(found - expected.totalNs / expected.calls) < 1e-6);
  return nsEach(times, () => {
    for (let round = 0; round < times; round++) check(mean());
  });
}

async function kronicler() {
  const { Database } = await import('kronicler');
  const insertInto = (db) =>
    nsEach(count, () => {
      for (let row = 0; row < count; row++) db.capture(names[row], NO_ARGS, starts[row], ends[row]);
      db.close();
    });
  const insertNs = await insertInto(new Database());
  const warmInsertNs = await insertInto(new Database({ dir: '.kronicler_data/again' }));
  rmSync('.kronicler_data/again', { recursive: true });
  const reader = new Database();
  const mean = () => reader.average(NAMES[0]);
  const firstMeanNs = await meanNs(1, mean);
  const afterAwaitNs = await nsEach(1000, async () => {
    for (let round = 0; round < 1000; round++) await mean();
  });
  assert.strictEqual(reader.fetch(count - 1).startNs, starts[count - 1]);
  const bytes = readdirSync('.kronicler_data').reduce((sum, name) => sum + statSync(`.kronicler_data/${name}`).size, 0);
  return { insertNs, warmInsertNs, firstMeanNs, afterAwaitNs, meanNs: await meanNs(200_000, mean), bytes };
}

async function sqlite(batch) {
  const Sqlite = createRequire(import.meta.url)('better-sqlite3');
  const file = `calls-${process.pid}.db`;
  const db = new Sqlite(file);
  db.pragma('journal_mode = WAL');
  db.exec('CREATE TABLE calls (id INTEGER PRIMARY KEY, name TEXT, start_ns INTEGER, duration_ns INTEGER)');
  const insert = db.prepare('INSERT INTO calls (name, start_ns, duration_ns) VALUES (?, ?, ?)');
  const insertRange = (from) => {
    for (let row = from; row < from + batch; row++) insert.run(names[row], starts[row], ends[row] - starts[row]);
  };
  const commit = batch === 1 ? insertRange : db.transaction(insertRange);
  const insertNs = await nsEach(count, () => {
    for (let row = 0; row < count; row += batch) commit(row);
  });
  db.pragma('wal_checkpoint(TRUNCATE)');
  const bytes = statSync(file).size;
  const average = db.prepare('SELECT AVG(duration_ns) FROM calls WHERE name = ?').pluck();
  const scanNs = await meanNs(5, () => average.get(NAMES[0]));
  db.exec('CREATE INDEX by_name ON calls (name, duration_ns)');
  return { insertNs, meanNs: scanNs, indexedMeanNs: await meanNs(5, () => average.get(NAMES[0])), bytes };
}

const stores = { kronicler, 'sqlite-each': () => sqlite(1), 'sqlite-batches': () => sqlite(10_000) };
console.log(JSON.stringify(await stores[store]()));
