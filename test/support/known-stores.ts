/** Stores with known content, and the answers that they should give, worked out in the plainest way. */
import { mkdtempSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openStore, rowOf } from '../../packages/query/src/index.ts';
import { createWriter } from '../../packages/store/src/live-writer.ts';

export const EPOCH_NS = 1_790_000_000_000_000_000n;
export const [SECOND, MINUTE, HOUR, DAY] = [1e9, 60e9, 3600e9, 86_400e9];

/** A folder that is removed when the test ends. */
export function scratchStore() {
  const dir = mkdtempSync(join(tmpdir(), 'kronicler-store-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function runLabels(id, labels = {}) {
  return { id, service: 'shop', release: '1', host: 'a', pid: 1, threadId: 0, startedNs: EPOCH_NS, ...labels };
}

export const segmentsIn = (dir) => readdirSync(dir).filter((name) => /\.(log|rows|archive)$/.test(name));
export const bytesIn = (dir, pattern = /./) =>
  segmentsIn(dir).reduce((sum, name) => sum + (pattern.test(name) ? statSync(join(dir, name)).size : 0), 0);

/** Makes every segment as old as if it had been written this long ago. */
export function age(dir, ns) {
  const seconds = Date.now() / 1000 - ns / 1e9;
  for (const name of segmentsIn(dir)) utimesSync(join(dir, name), seconds, seconds);
}

/**
 * Writes calls through a live writer. A call is `{ path: 'a/b', startNs, durationNs }` and any other column; its start
 * counts from `EPOCH_NS`. In a path, `~b` is recursive and `?b` truncated. The function `b` lies in `src/b.js`.
 */
export function openRun(dir, run = runLabels('run'), options = {}) {
  const writer = createWriter({ dir, run, ...options });
  const sites = new Map();
  const paths = new Map([['', 0]]);
  const site = (name) => {
    if (!sites.has(name)) sites.set(name, writer.addSite({ file: `src/${name}.js`, name, line: 1, marked: false }));
    return sites.get(name);
  };
  const path = (text) => {
    if (!paths.has(text)) {
      const parts = text.split('/');
      const [, mark, name] = /^([~?]?)(.*)$/s.exec(parts.pop());
      paths.set(text, writer.addPath(path(parts.join('/')), site(name), { '': 0, '~': 1, '?': 2 }[mark]));
    }
    return paths.get(text);
  };
  const flush = (nowNs = 0) => writer.flush(EPOCH_NS, nowNs);
  const add = (call) => {
    const { rows } = writer;
    if (rows.count === rows.path.length) flush();
    const row = rows.count++;
    const { durationNs, startNs = 0, selfNs = durationNs, busyNs = durationNs, flags = 0, id = 0, parentId = 0 } = call;
    const columns = { path: path(call.path), startNs, durationNs, selfNs, busyNs, flags, id, parentId };
    for (const [column, value] of Object.entries(columns)) rows[column][row] = value;
    rows.weight[row] = call.weight ?? 1;
    if (call.details) writer.addDetails(row, call.details);
  };
  return { writer, site, add, flush };
}

export function writeRun(dir, calls, run, options) {
  const { writer, add, flush } = openRun(dir, run, options);
  calls.forEach(add);
  flush();
  writer.close();
}

export function readRows(dir, filter = {}, range = {}) {
  const stream = (typeof dir === 'string' ? openStore(dir) : dir).rows(filter, range);
  const rows = [];
  for (const chunk of stream.chunks) for (let row = 0; row < chunk.rows.count; row++) rows.push(rowOf(chunk, row));
  return { rows, notices: stream.notices };
}

/** Of `{ durationNs, weight }`. */
export function naiveFigures(calls) {
  const sorted = calls.toSorted((a, b) => a.durationNs - b.durationNs);
  const weight = sorted.reduce((sum, call) => sum + (call.weight ?? 1), 0);
  const sumNs = sorted.reduce((sum, call) => sum + BigInt(call.durationNs) * BigInt(call.weight ?? 1), 0n);
  const meanNs = Number(sumNs) / weight;
  const squares = sorted.reduce((sum, call) => sum + (call.weight ?? 1) * (call.durationNs - meanNs) ** 2, 0);
  const at = (permille) => {
    let below = 0;
    return sorted.find((call) => {
      below += call.weight ?? 1;
      return below * 1000 >= permille * weight;
    }).durationNs;
  };
  const count = sorted.length;
  return {
    weight,
    meanNs,
    stdDevNs: count < 2 ? 0 : Math.sqrt(((squares / weight) * count) / (count - 1)),
    minNs: sorted[0].durationNs,
    maxNs: sorted.at(-1).durationNs,
    percentiles: { p50Ns: at(500), p90Ns: at(900), p95Ns: at(950), p99Ns: at(990), p999Ns: at(999) },
  };
}
