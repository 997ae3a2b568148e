/** What `kr compare` catches and what it cries wolf over, on real runs; and the speed and memory of export and import. */
import assert from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { openStore, runs } from '@kronicler/query';
import { compare, slowerThan } from '@kronicler/query/compare';
import { beginImport } from '@kronicler/store/writing';
import { KR, kr, makeProject, node, removeFolder } from '../support/project.ts';
import { figure, target } from './report.ts';

const SAME_RUNS = 12;
const SLOWER_RUNS = 4;
const ROWS = 2e6;

const APP = `import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { deflateSync } from 'node:zlib';
const rows = Array.from({ length: 300 }, (_, id) => ({ id, name: String((id * 7919) % 300) }));
function encode() { return JSON.stringify(rows); }
function decode(text) { return JSON.parse(text); }
function order(list) { return list.sort((a, b) => (a.name < b.name ? -1 : 1)); }
function zip(text) { return deflateSync(text); }
function tiny(x) { return x * 2 + 1; }
function rare(i) { let sum = 0; if (i % 40 === 7) for (let k = 0; k < 2e6; k++) sum += Math.sqrt(k); return sum; }
function sign(text) { for (let k = 0; k < 50 * process.argv[2]; k++) createHash('sha256').update(text).digest(); }
async function query() { await sleep(2); }
async function handle(i) { const text = encode(); order(decode(text)); zip(text); sign(text); tiny(i); rare(i); await query(); }
async function main() { for (let i = 0; i < 150; i++) await handle(i); }
await main();`;

async function alarms(dir) {
  for (let run = 0; run < SAME_RUNS + SLOWER_RUNS; run++) {
    const factor = run % 4 === 3 ? '2' : '1';
    assert.strictEqual((await kr(dir, ['run', '-i', 'app.js', '--release', factor, 'app.js', factor])).code, 0);
  }
  const source = openStore(join(dir, '.kronicler_data'));
  const sides = async (release) =>
    (await runs(source, { release })).runs.map(({ id }) => ({ source, filter: { run: id } }));
  const [same, slower] = [await sides('1'), await sides('2')];
  for (const metric of ['mean', 'p50']) {
    const failures = (afters) =>
      Promise.all(
        same.flatMap((a) =>
          afters.filter((b) => b !== a).map(async (b) => slowerThan(await compare(a, b, { metric }), 0.1)),
        ),
      );
    const [ofSame, ofSlower] = [await failures(same), await failures(slower)];
    const wrong = ofSame.filter((failed) => failed.length > 0).length;
    const caught = ofSlower.filter((failed) => failed.some(({ name }) => name === 'sign')).length;
    target(`--fail-over 10% on ${metric}, ${ofSame.length} pairs of runs of one code`, wrong, 'alarms', { atMost: 0 });
    figure(
      `  a doubled function, in ${ofSlower.length} pairs of single runs`,
      (100 * caught) / ofSlower.length,
      '% caught',
    );
  }
  source.close();
}

function writeRows(dir) {
  const batch = beginImport(dir);
  const startedNs = BigInt(Date.now() - 86_400_000) * 1_000_000n;
  const run = batch.addRun({ id: 'bench', service: 'shop', release: '1.0', host: 'h', pid: 1, threadId: 0, startedNs });
  const paths = [0];
  for (let k = 1; k <= 1000; k++) {
    const site = run.addSite({ file: `src/module${k % 40}.ts`, name: `Service.method${k}`, line: k, marked: false });
    paths.push(run.addPath(paths[k >> 2], site, 0));
  }
  for (let k = 0; k < ROWS; k++) {
    run.addRow({
      path: paths[1 + ((k * 7919) % 1000)],
      id: k + 1,
      startNs: startedNs + BigInt(k * 40_009),
      durationNs: (k * 104_729) % 5e6,
    });
  }
  batch.commit();
}

async function transfers(dir) {
  writeRows(join(dir, 'rows'));
  const measure = async (label, args) => {
    const started = performance.now();
    const { code, stderr } = await node(dir, ['--import', './peak.js', KR, ...args]);
    assert.strictEqual(code, 0, stderr);
    figure(label, ROWS / ((performance.now() - started) / 1000), 'rows/s');
    target('  peak memory', Number(/peak (\d+)/.exec(stderr)[1]) / 1024, 'MB', { atMost: 256 });
  };
  for (const ending of ['csv', 'ndjson', 'parquet', 'trace.json']) {
    await measure(`kr export, ${ending}`, ['export', `out.${ending}`, '--dir', 'rows']);
    if (ending === 'parquet') await measure(`kr import, ${ending}`, ['import', `out.${ending}`, '--dir', 'copy']);
    rmSync(join(dir, `out.${ending}`));
  }
}

export default async () => {
  const dir = makeProject({
    'app.js': APP,
    'peak.js': "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));",
  });
  try {
    await alarms(dir);
    await transfers(dir);
  } finally {
    removeFolder(dir);
  }
};
