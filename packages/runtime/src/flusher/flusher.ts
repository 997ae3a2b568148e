/** Moves one thread's ring, counts and dictionaries into the store. It runs in the worker, or on the thread itself. */

import { describeError, warn } from '@kronicler/config/warning';
import type { Stall } from '@kronicler/store/rows';
import { createWriter } from '@kronicler/store/writing';
import type { Flusher, FlusherSetup } from '../shared-memory/flusher-setup.ts';
import {
  COUNT_DUE,
  COUNT_FIELDS,
  COUNT_UNTIMED,
  DIVERTED,
  DROPPED,
  FLUSH_INTERVAL_MS,
  HEAD,
  HOT_CALLS_PER_NS,
  PATH_COUNT,
  PATH_FLAGS,
  PATH_PARENT,
  PATH_SITE,
  PATH_WORDS,
  SITE_COUNT,
  TAIL,
  WARNED,
} from '../shared-memory/layout.ts';
import { readSite } from '../shared-memory/site-text.ts';
import { createRecordReader } from './records.ts';
import { describeRun } from './run-labels.ts';
import { createWallClock } from './wall-clock.ts';

export interface WorkerFlusher extends Flusher {
  nowNs(): number;
  addStall(stall: Stall): void;
}

/**
 * The producer moves the head with a plain store, since an atomic one costs a fifth of a call. x86 keeps stores in
 * order. Other processors do not, so there the head is trusted only after a pause far longer than a store can take.
 */
const STORE_SETTLING_MS = 0.1;

export function createFlusher(setup: FlusherSetup, clock: () => bigint, inWorker = false): WorkerFlusher {
  const { memory, settings } = setup;
  const { control, counts, untimedErrors, storedCalls, storedErrors, paths } = memory;
  const wall = createWallClock(clock, setup.originNs);
  const run = describeRun({ ...setup, service: settings.service, release: settings.release });
  const writer = createWriter({ dir: settings.dir, run, retention: settings.retention, maintain: inWorker });
  const copyRecords = createRecordReader(memory, writer.rows, (row, details) => writer.addDetails(row, details));
  const pause = inWorker && process.arch !== 'x64' ? new Int32Array(new SharedArrayBuffer(4)) : undefined;
  const untimedSinceLook = new Map<number, number>();
  let lastLookNs = wall.nowNs();
  let siteCount = 0;
  let pathCount = 0;

  function addDictionaries(): void {
    // Paths are counted first, so that every path's site is there.
    const pathsNow = Atomics.load(control, PATH_COUNT);
    for (const sitesNow = Atomics.load(control, SITE_COUNT); siteCount < sitesNow; siteCount++) {
      writer.addSite(readSite(memory, siteCount + 1));
    }
    for (; pathCount < pathsNow; pathCount++) {
      const at = (pathCount + 1) * PATH_WORDS;
      writer.addPath(paths[at + PATH_PARENT], paths[at + PATH_SITE], paths[at + PATH_FLAGS]);
    }
  }

  function addCounts(): void {
    const dropped = counts[DROPPED] - storedCalls[DROPPED];
    if (dropped > 0) writer.addDropped(dropped);
    storedCalls[DROPPED] += dropped;
    for (let site = 1, sites = Atomics.load(control, SITE_COUNT); site <= sites; site++) {
      const errors = untimedErrors[site] - storedErrors[site];
      const calls = counts[site * COUNT_FIELDS + COUNT_UNTIMED] - storedCalls[site];
      if (calls === 0 && errors === 0) continue;
      if (site > siteCount) addDictionaries();
      writer.addUntimed(site, calls, errors);
      storedCalls[site] += calls;
      storedErrors[site] += errors;
      untimedSinceLook.set(site, (untimedSinceLook.get(site) ?? 0) + calls);
    }
  }

  /** The governor decides only on timed calls, and a site that has gone cold could be hours from its next. */
  function releaseColdSites(): void {
    const elapsedNs = wall.nowNs() - lastLookNs;
    if (elapsedNs < (FLUSH_INTERVAL_MS / 2) * 1e6) return;
    lastLookNs += elapsedNs;
    for (let site = 1; site <= siteCount; site++) {
      const at = site * COUNT_FIELDS;
      if (counts[at + COUNT_DUE] <= counts[at + COUNT_UNTIMED]) continue;
      if ((untimedSinceLook.get(site) ?? 0) < (HOT_CALLS_PER_NS / 2) * elapsedNs) counts[at + COUNT_DUE] = 0;
    }
    untimedSinceLook.clear();
  }

  function attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (Atomics.exchange(control, WARNED, 1) === 1) return;
      warn(
        `cannot write to ${settings.dir} (${describeError(error)}). Calls are dropped until it can; ` +
          'set KRONICLER_DIR to a writable folder with free space.',
      );
    }
  }

  return {
    nowNs: wall.nowNs,
    drain() {
      const head = Atomics.load(control, HEAD);
      if (pause) Atomics.wait(pause, 0, 0, STORE_SETTLING_MS);
      let tail = Atomics.load(control, DIVERTED) === 1 ? head : Atomics.load(control, TAIL);
      if (tail !== head) addDictionaries();
      addCounts();
      releaseColdSites();
      do {
        tail = copyRecords(tail, head);
        const anchorNs = Atomics.store(memory.anchorNs, 0, wall.anchorNs());
        attempt(() => writer.flush(anchorNs, wall.nowNs()));
        Atomics.store(control, TAIL, tail);
        Atomics.notify(control, TAIL);
      } while (tail !== head);
    },
    addStall(stall) {
      addDictionaries();
      writer.addStall(stall);
    },
    close: () => attempt(() => writer.close()),
  };
}
