/** A process that uses a store, for tests that need several, or need to kill one. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { createWriter } from '../../../packages/store/src/live-writer.ts';
import { prune } from '../../../packages/store/src/upkeep/prune.ts';

const [role, dir, json] = process.argv.slice(2);
const settings = JSON.parse(json);
const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Its rows last 0, 1, 2 ns and so on. After each flush it prints how many there have been. */
function write({ name, flushes, rowsPerFlush, closeEvery, retention }) {
  // Every one has the same process id and start, as containers can.
  const run = { id: name, service: '', release: '', host: '', pid: 1, threadId: 0, startedNs: 0n };
  const writer = createWriter({ dir, run, retention, maintain: true });
  const path = writer.addPath(0, writer.addSite({ file: '', name, line: 0, marked: true }), 0);
  const { rows } = writer;
  for (let flush = 1, count = 0; flush <= flushes; flush++) {
    for (; rows.count < rowsPerFlush; count++) {
      const row = rows.count++;
      rows.path[row] = path;
      rows.startNs[row] = count * 1e6 + ((count * 7919) % 1e6);
      rows.durationNs[row] = rows.selfNs[row] = rows.busyNs[row] = count;
    }
    try {
      writer.flush(0n, 0);
      fs.writeSync(1, `${count}\n`);
    } catch (error) {
      fs.writeSync(2, `${error.code}\n`);
    }
    if (flush % closeEvery === 0) writer.close();
    pause(1);
  }
  writer.close();
}

/** Prunes each folder, and copies it just before each change on disk: each copy is what a kill would have left then. */
function pruneInSlowMotion({ options, copies }) {
  let [count, copying] = [0, false];
  for (const name of ['renameSync', 'rmSync', 'writeSync', 'mkdirSync', 'rmdirSync']) {
    const real = fs[name];
    fs[name] = (...args) => {
      if (!copying) {
        copying = true;
        fs.cpSync(dir, `${copies}/${count++}`, { recursive: true, preserveTimestamps: true });
        copying = false;
      }
      return real(...args);
    };
  }
  syncBuiltinESMExports();
  prune(dir, options);
}

function pruneUntilStopped({ stop }) {
  while (!fs.existsSync(stop)) {
    prune(dir);
    pause(5);
  }
}

({ write, pruneInSlowMotion, pruneUntilStopped })[role](settings);
