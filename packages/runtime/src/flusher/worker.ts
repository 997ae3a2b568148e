/** The flush worker's life: it sleeps until it is rung or a flush is due, and never returns to its event loop. */
import { performance } from 'node:perf_hooks';
import { parentPort, workerData } from 'node:worker_threads';
import { spareClock, uptimeClock } from '../loading/spare-clock.ts';
import { type FlusherSetup, STACK_QUERY, type WorkerData } from '../shared-memory/flusher-setup.ts';
import {
  BATCH_RECORDS,
  BELL,
  FLUSH_INTERVAL_MS,
  HEAD,
  LOCK,
  RECORD_BYTES,
  REQUESTED,
  RING_RECORDS,
  SERVED,
  sharedMemory,
  TAIL,
  WORKER_GONE,
  WORKER_RUNNING,
  WORKER_STARTING,
  WORKER_STATE,
} from '../shared-memory/layout.ts';
import { heartbeatTime, setHeartbeat } from '../shared-memory/threads.ts';
import { createFlusher } from './flusher.ts';
import { watchForStalls } from './stall-watch.ts';

const PAGE_RECORDS = 4096 / RECORD_BYTES;

/**
 * The first write to a page of the ring took up to 50 µs on a virtual machine. On the first lap the worker makes that
 * write, as far ahead as the thread is likely to get, so that an idle process still leaves the ring untouched.
 */
function pageToucher({ control, ringWords }: FlusherSetup['memory']): (recentRecords: number) => void {
  let touched = 0;
  return (recentRecords) => {
    const until = Math.min(RING_RECORDS, Atomics.load(control, HEAD) + 4 * recentRecords);
    for (; touched < until; touched += PAGE_RECORDS) Atomics.or(ringWords, touched * 8, 0);
  };
}

function serve(setup: FlusherSetup): void {
  const { memory, settings } = setup;
  const { control } = memory;
  const clock = process.hrtime.bigint;
  const flusher = createFlusher(setup, setup.hasHrtime ? clock : spareClock(uptimeClock(performance)), true);
  const lookForStall = watchForStalls(memory, settings.stallNs, {
    suspect: () => parentPort?.postMessage(STACK_QUERY),
    report: flusher.addStall,
  });
  const intervalMs = Math.max(5, Math.min(FLUSH_INTERVAL_MS, settings.stallNs / 4e6));
  const touchAhead = pageToucher(memory);
  let dueMs = 0;
  let served = 0;

  for (;;) {
    const bell = Atomics.load(control, BELL);
    const requested = Atomics.load(control, REQUESTED);
    const closing = Atomics.load(control, WORKER_STATE) !== WORKER_RUNNING;
    const waiting = (Atomics.load(control, HEAD) - Atomics.load(control, TAIL)) | 0;
    const nowMs = flusher.nowNs() / 1e6;
    if (!closing && requested === served && waiting < BATCH_RECORDS && nowMs < dueMs) {
      Atomics.wait(control, BELL, bell, dueMs - nowMs);
      continue;
    }
    if (Atomics.compareExchange(control, LOCK, 0, 1) !== 0) {
      Atomics.wait(control, LOCK, 1, 5);
      continue;
    }
    const began = heartbeatTime(clock);
    try {
      if (nowMs >= dueMs) {
        dueMs = nowMs + intervalMs;
        lookForStall(flusher.nowNs());
      }
      flusher.drain();
      if (closing) return void flusher.close();
    } finally {
      Atomics.store(control, LOCK, 0);
    }
    setHeartbeat(setup.heartbeats, setup.threadId, began);
    if (requested !== served) parentPort?.postMessage(requested);
    served = requested;
    Atomics.store(control, SERVED, served);
    Atomics.notify(control, SERVED);
    touchAhead(waiting);
  }
}

export function runWorker(): void {
  const given: WorkerData = workerData;
  const setup: FlusherSetup = { ...given, memory: sharedMemory(given.memory) };
  const { control } = setup.memory;
  if (Atomics.compareExchange(control, WORKER_STATE, WORKER_STARTING, WORKER_RUNNING) !== WORKER_STARTING) return;
  Atomics.notify(control, WORKER_STATE);
  try {
    serve(setup);
  } finally {
    Atomics.store(control, WORKER_STATE, WORKER_GONE);
    Atomics.notify(control, WORKER_STATE);
  }
}
