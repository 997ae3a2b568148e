/** Feeds the store's writer as the flush worker does. Prints its time and bytes a row, and its peak memory. */
import { readdirSync, statSync } from 'node:fs';
import { createWriter } from '@kronicler/store/writing';

const [functions, rowsPerFlush, flushes] = process.argv.slice(2).map(Number);
const dir = '.kronicler_data';
const run = { id: 'bench', service: '', release: '', host: '', pid: 1, threadId: 0, startedNs: 0n };
const restingKb = process.resourceUsage().maxRSS;
const writer = createWriter({ dir, run, maintain: true });
const site = (name) =>
  writer.addSite({ file: `src/module${name % 100}.ts`, name: `Service.method${name}`, line: 1, marked: false });
const root = writer.addPath(0, site(0), 0);
for (let name = 1; name <= functions; name++) writer.addPath(root, site(name), 0);

let state = 1;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return (state + 0.5) / 2 ** 32;
}

// Requests of eight calls each, to functions at random, whose durations have a long tail.
const { rows } = writer;
const request = { id: 1, startNs: 0, coveredNs: 0 };
let [nowNs, id, spentMs] = [0, 1, 0];
for (let flush = 0; flush < flushes; flush++) {
  for (let row = 0; row < rowsPerFlush; row++) {
    const isRequest = id - request.id === 8;
    const luck = random();
    const durationNs = isRequest ? nowNs - request.startNs : Math.floor(2000 * Math.sqrt(luck / (1 - luck)));
    rows.path[row] = isRequest ? root : root + 1 + Math.floor(random() * functions);
    rows.id[row] = isRequest ? request.id : id + 1;
    rows.parentId[row] = isRequest ? 0 : request.id;
    rows.startNs[row] = isRequest ? request.startNs : nowNs;
    rows.durationNs[row] = rows.busyNs[row] = durationNs;
    rows.selfNs[row] = isRequest ? durationNs - request.coveredNs : durationNs;
    rows.weight[row] = 1;
    id++;
    nowNs += (isRequest ? 0 : durationNs) + Math.floor(random() * 500);
    request.coveredNs += durationNs;
    if (isRequest) Object.assign(request, { id, startNs: nowNs, coveredNs: 0 });
  }
  rows.count = rowsPerFlush;
  const began = performance.now();
  writer.flush(1_790_000_000_000_000_000n, nowNs);
  if (flush === flushes - 1) writer.close();
  spentMs += performance.now() - began;
}
const bytes = readdirSync(dir).reduce((sum, name) => sum + statSync(`${dir}/${name}`).size, 0);
const count = rowsPerFlush * flushes;
const grownMb = (process.resourceUsage().maxRSS - restingKb) / 1024;
console.log(JSON.stringify({ ns: (spentMs * 1e6) / count, bytes: bytes / count, grownMb, count }));
