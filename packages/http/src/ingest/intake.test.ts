import fc from 'fast-check';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { bytesOf, sampleBatch } from '../../../../test/http/batches.ts';
import { outline, readStore } from '../../../../test/http/read-store.ts';
import { makeFolder, removeFolder } from '../../../../test/support/project.ts';
import { decodeBatch, MAX_BATCH_ROWS } from './decode.ts';
import { Intake } from './intake.ts';

let dir: string;
let intake: Intake;
beforeEach(() => {
  dir = makeFolder();
  intake = new Intake({ dir, maxNames: 1000, retention: {} });
});
afterEach(() => {
  intake.close();
  removeFolder(dir);
});

/** Every place in a value, as a list of keys. */
const placesIn = (value, above = []) =>
  typeof value === 'object'
    ? Object.keys(value).flatMap((key) => [[...above, key], ...placesIn(value[key], [...above, key])])
    : [];

const oddValue = fc.oneof(
  fc.constantFrom(-1, 0, 1, 2, 3, 0.5, 2 ** 30, 2 ** 31, 2 ** 32, 2 ** 53, 1e308, null, '', '__proto__', '\ud800'),
  fc.nat(5000),
  fc.jsonValue({ maxDepth: 2 }),
  fc.string({ unit: 'binary' }),
);
const withOddValues = fc
  .array(fc.tuple(fc.constantFrom(...placesIn(sampleBatch())), oddValue), { minLength: 1, maxLength: 3 })
  .map((edits) => {
    const batch = sampleBatch();
    for (const [keys, value] of edits) {
      const holder = keys.slice(0, -1).reduce((within, key) => within?.[key], batch);
      if (typeof holder === 'object' && holder !== null) holder[keys.at(-1)] = structuredClone(value);
    }
    return bytesOf(batch);
  });
const withOddBytes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 2 }).map((edits) => {
  const bytes = bytesOf(sampleBatch());
  for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
  return bytes;
});
const cutShort = fc.nat(250).map((length) => bytesOf(sampleBatch()).subarray(0, length));

test('whatever arrives is refused, or is stored whole and can be read', async () => {
  const statuses = new Map();
  let calls = 0;
  let nowMs = Date.now() - 86_400_000;
  fc.assert(
    fc.property(fc.oneof(withOddValues, withOddValues, withOddBytes, cutShort, fc.uint8Array()), (bytes) => {
      nowMs += 10_000;
      const { status, message } = intake.take(bytes, nowMs);
      statuses.set(status, (statuses.get(status) ?? 0) + 1);
      expect([204, 400, 422]).toContain(status);
      expect(message).toMatch(/^[ -~]*$/);
      if (status !== 204) return;
      const { rows, sites } = decodeBatch(bytes);
      calls += rows.length + sites.reduce((sum, site) => sum + site[4], 0);
    }),
    { seed: 20261220, numRuns: 4000 },
  );
  expect(statuses.get(204)).toBeGreaterThan(100);
  expect(statuses.get(400)).toBeGreaterThan(1000);
  intake.close();
  const { functions, notices } = await readStore(dir);
  expect(notices.damaged).toEqual([]);
  expect(functions.reduce((sum, found) => sum + found.calls, 0)).toBe(calls);
  for (const { totalNs, selfNs, p99Ns } of functions)
    expect([totalNs, selfNs, p99Ns].every(Number.isFinite)).toBe(true);
});

test.each([
  ['deep nesting', Buffer.from('['.repeat(2 ** 20)), 400, 'nested too deeply'],
  ['a later version', bytesOf(sampleBatch({ v: 2 })), 400, 'upgrade Kronicler'],
  ['a path that is its own parent', bytesOf(sampleBatch({ paths: [[1, 1, 0]] })), 400, "a path's parent"],
  ['a call that is its own caller', bytesOf(sampleBatch({ rows: [[1, 0, 4, 4, 0, 0, 0, 0, 1]] })), 400, 'caller'],
  ['a call that ends later', bytesOf(sampleBatch({ rows: [[1, 0, 1, 0, 0, 6e6, 0, 0, 1]] })), 400, 'duration'],
  ['too many rows', bytesOf(sampleBatch({ rows: Array(MAX_BATCH_ROWS + 1).fill([]) })), 413, 'rows at most'],
])('refuses %s', (_, bytes, status, message) => {
  expect(intake.take(bytes, Date.now())).toEqual({ status, message: expect.stringContaining(message) });
});

test('takes fields that a later release adds, and a byte-order mark', () => {
  const batch = sampleBatch({ later: [[1]], rows: [[1, 0, 1, 0, 900, 1000, 400, 1000, 1, 'more']] });
  expect(intake.take(Buffer.from(`\ufeff${JSON.stringify(batch)}`), Date.now()).status).toBe(204);
});

test("keeps pages' calls apart, and finds a caller that comes in a later batch", async () => {
  const { rows } = sampleBatch();
  const nowMs = Date.now();
  for (const page of ['a', 'b']) intake.take(bytesOf(sampleBatch({ page, rows: rows.slice(0, 2) })), nowMs);
  // The network was slower this time.
  for (const page of ['a', 'b']) intake.take(bytesOf(sampleBatch({ page, nowUs: 6e6, rows: [rows[2]] })), nowMs + 1700);
  const store = await readStore(dir);
  expect(outline(store.roots)).toEqual({ 'click ×2': { 'render ×4': {} } });
  for (const { startNs, children } of await store.callsOf('click')) {
    expect(startNs).toBe(BigInt(nowMs - 5000) * 1_000_000n + 900_000n);
    expect(children.map((child) => child.startNs - startNs)).toEqual([100_000n, 400_000n]);
  }
});

test('limits services and releases, until some have gone quiet', () => {
  const take = (release, atMs) => intake.take(bytesOf(sampleBatch({ release })), atMs).status;
  const nowMs = Date.now();
  const statuses = Array.from({ length: 33 }, (_, release) => take(String(release), nowMs));
  expect(statuses).toEqual([...Array(32).fill(204), 422]);
  expect([take('0', nowMs), take('32', nowMs + 16 * 60_000)]).toEqual([204, 204]);
});

test('limits the length of all names together', () => {
  const sites = Array.from({ length: 1000 }, (_, at) => ['f'.repeat(1024), `${at}`.padEnd(1024, 'n'), 1, 0, 0, 0]);
  const take = (release) => intake.take(bytesOf(sampleBatch({ sites, release: String(release) })), Date.now()).status;
  expect(Array.from({ length: 17 }, (_, release) => take(release))).toEqual([...Array(16).fill(204), 422]);
  expect(take(0)).toBe(204);
});

test('cuts a chain of callers that is too deep, and keeps the call', async () => {
  const paths = Array.from({ length: 10_000 }, (_, at) => [at, 1, 0]);
  const batch = sampleBatch({ paths, rows: [[10_000, 0, 1, 0, 0, 100, 100, 100, 1]] });
  expect(intake.take(bytesOf(batch), Date.now()).status).toBe(204);
  const store = await readStore(dir);
  expect(store.named('click').calls).toBe(1);
  expect(store.roots.map(({ truncated }) => truncated)).toEqual([true]);
});

test('a span that is named for a URL loses its secrets', () => {
  const batch = sampleBatch();
  batch.sites[0][1] = 'auth:load https://a:hunter2@b.example/c?token=hunter2&page=2';
  expect(decodeBatch(bytesOf(batch)).sites[0][1]).toBe('auth:load https://a:***@b.example/c?token=***&page=2');
});
