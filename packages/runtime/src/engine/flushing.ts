/**
 * Gets the ring drained: by the worker when there is one, and on this thread when there is none, when it has died, or
 * when the process ends before it has started.
 */
import { setInterval } from 'node:timers';
import { threadId, Worker } from 'node:worker_threads';
import { describeError, warn } from '@kronicler/config/warning';
import { requireHeadroom } from '../loading/headroom.ts';
import {
  type Flusher,
  type FlusherProgram,
  type FlusherSetup,
  STACK_QUERY,
  type WorkerData,
} from '../shared-memory/flusher-setup.ts';
import {
  BELL,
  FLUSH_INTERVAL_MS,
  HEAD,
  LOCK,
  REQUESTED,
  RING_RECORDS,
  SERVED,
  TAIL,
  TOP,
  WORKER_CLOSING,
  WORKER_GONE,
  WORKER_RUNNING,
  WORKER_STARTING,
  WORKER_STATE,
} from '../shared-memory/layout.ts';
import { heartbeatTable, heartbeatTime, setHeartbeat } from '../shared-memory/threads.ts';
import { originNs } from './probes/clock.ts';
import { drainer, exiting } from './probes/drain.ts';
import { control, memory, settings, surroundings, tops } from './probes/start-up.ts';

/** The longest that the application is held up: at exit, or by `KRONICLER_OVERFLOW=wait` with no progress. */
const WAIT_LIMIT_MS = 5000;
/** A worker that neither holds the lock nor answers for this long was terminated. */
const ANSWER_LIMIT_MS = 1000;
/** Until the worker is up and compiled, which takes about this many records, a full ring is waited for this long in all. */
const WARM_UP_RECORDS = 4 * RING_RECORDS;
const WARM_UP_LIMIT_MS = 250;

const { unpatched } = surroundings;

const setup: FlusherSetup = {
  memory,
  settings,
  originNs,
  hasHrtime: surroundings.hasHrtime,
  threadId,
  entryFile: process.argv[1],
  cwd: surroundings.cwd,
  heartbeats: heartbeatTable(),
};

/** Its methods as they were when it started. */
let worker: Pick<Worker, 'ref' | 'unref'> | null = null;
let ownFlusher: Flusher | null = null;
let draining = false;
let warnedOfFlusher = false;
/** The tail at which waiting last ran out. It is not tried again until the flusher moves. */
let stuckTail: number | null = null;
let warmUpLeftMs = WARM_UP_LIMIT_MS;
const waiting: { request: number; resolve: () => void }[] = [];
let afterExitDeadlineNs = 0n;

export function hasHeadroom(): boolean {
  try {
    // The flusher must not overflow the stack half-way through a block.
    requireHeadroom();
    return true;
  } catch {
    return false;
  }
}

function drainHere(close: boolean): void {
  if (draining || !hasHeadroom() || Atomics.compareExchange(control, LOCK, 0, 1) !== 0) return;
  draining = true;
  try {
    unpatched(() => {
      ownFlusher ??= (surroundings.loadFlusher() as FlusherProgram).createFlusher(setup, surroundings.clock);
      ownFlusher.drain();
      if (close) ownFlusher.close();
    });
  } catch (error) {
    if (!warnedOfFlusher) warn(`cannot flush (${describeError(error)}). Calls are being dropped.`);
    warnedOfFlusher = true;
  } finally {
    draining = false;
    Atomics.store(control, LOCK, 0);
  }
}

function ringBell(): void {
  Atomics.add(control, BELL, 1);
  Atomics.notify(control, BELL);
}

function resolveUpTo(request: number): void {
  while (waiting.length > 0 && waiting[0].request <= request) waiting.shift()?.resolve();
  if (waiting.length === 0) worker?.unref();
}

function continueWithoutWorker(onIdle: () => void): void {
  worker = null;
  Atomics.store(control, WORKER_STATE, WORKER_GONE);
  setHeartbeat(setup.heartbeats, threadId, 0);
  setInterval(() => {
    onIdle();
    drainHere(false);
  }, FLUSH_INTERVAL_MS).unref();
}

/** `onIdle` is called from the event loop, where no captured call can be running. */
export function startDraining(onIdle: () => void): void {
  if (!settings.worker) return void continueWithoutWorker(onIdle);
  let thread: Worker;
  try {
    const workerData: WorkerData = { ...setup, memory: memory.buffers };
    // With no arguments and no environment, the application's preloads do not run again. Its streams are left alone.
    const options = { eval: true, workerData, execArgv: [], env: {}, stdout: true, stderr: true };
    // V8 would let the young heap grow to 48 MB, and dead buffers lie about until that is full.
    const resourceLimits = { maxYoungGenerationSizeMb: 6 };
    thread = new Worker(`${surroundings.flusherSource}\nexports.runWorker();`, {
      ...options,
      name: 'kronicler',
      resourceLimits,
    });
  } catch (error) {
    warn(`cannot start a worker (${describeError(error)}). Flushing on this thread; KRONICLER_WORKER=off says so.`);
    return void continueWithoutWorker(onIdle);
  }
  setHeartbeat(setup.heartbeats, threadId, heartbeatTime(surroundings.clock));

  const { bind } = Function.prototype;
  worker = { ref: bind.call(thread.ref, thread), unref: bind.call(thread.unref, thread) };
  // Node looks this up for each of the worker's events.
  Object.defineProperty(thread, 'emit', { value: thread.emit, writable: true, configurable: true });

  let cause = 'it was terminated';
  thread.on('message', (message: number) => (message === STACK_QUERY ? onIdle() : resolveUpTo(message)));
  thread.on('error', (error) => {
    cause = describeError(error);
  });
  thread.on('exit', () => {
    if (exiting[0]) return;
    warn(`the flush worker stopped (${cause}). Flushing on this thread from now on.`);
    Atomics.store(control, LOCK, 0);
    continueWithoutWorker(onIdle);
    drainHere(false);
    resolveUpTo(Number.POSITIVE_INFINITY);
  });
  thread.unref();
}

const workerIsGone = (): boolean => Atomics.load(control, WORKER_STATE) === WORKER_GONE;

function requestDrain(): void {
  if (workerIsGone()) drainHere(false);
  else ringBell();
}

/** Blocks while a word of `control` keeps its value. If the worker turns out to be dead, gives it up. */
function waitForWorker(word: number, value: number): void {
  for (let waitedMs = 0; waitedMs < WAIT_LIMIT_MS && Atomics.load(control, word) === value; ) {
    // A drain that began before the request also wakes this thread, and leaves the word as it was.
    if (Atomics.wait(control, word, value, ANSWER_LIMIT_MS) !== 'timed-out') continue;
    if (Atomics.load(control, LOCK) === 0) return void drainHere(false);
    waitedMs += ANSWER_LIMIT_MS;
  }
}

function waitForWarmUp(tail: number): void {
  const before = surroundings.clock();
  Atomics.wait(control, TAIL, tail, warmUpLeftMs);
  warmUpLeftMs -= Number(surroundings.clock() - before) / 1e6;
}

/** The ring is full. Waits if the settings allow, and in any case for a worker that is still starting. */
function waitForRoom(records: number): void {
  const tail = Atomics.load(control, TAIL);
  if (tail === stuckTail || workerIsGone() || ((control[HEAD] - tail) | 0) < RING_RECORDS - records) return;
  if (settings.overflow === 'wait') waitForWorker(TAIL, tail);
  else if (warmUpLeftMs > 0 && tail >>> 0 < WARM_UP_RECORDS) waitForWarmUp(tail);
  if (Atomics.load(control, TAIL) === tail) stuckTail = tail;
}

export function flushThread(): Promise<void> {
  if (worker === null || exiting[0]) return Promise.resolve(drainHere(false));
  const request = Atomics.add(control, REQUESTED, 1) + 1;
  worker.ref();
  ringBell();
  return new Promise((resolve) => waiting.push({ request, resolve }));
}

export function flushNow(): void {
  if (worker === null || exiting[0]) return void drainHere(false);
  const request = Atomics.add(control, REQUESTED, 1) + 1;
  ringBell();
  for (let served = Atomics.load(control, SERVED); served < request; ) {
    waitForWorker(SERVED, served);
    if (Atomics.load(control, SERVED) === served) return;
    served = Atomics.load(control, SERVED);
  }
}

/** Call it inside `unpatched`. */
export function drainAtExit(): void {
  exiting[0] = 1;
  // A worker that is still starting is quicker to replace than to wait for, unless doubles hide the disk from this thread.
  if (Atomics.load(control, WORKER_STATE) === WORKER_STARTING && worker && !surroundings.canFlushHere()) {
    Atomics.wait(control, WORKER_STATE, WORKER_STARTING, WAIT_LIMIT_MS);
  }
  const state = Atomics.compareExchange(control, WORKER_STATE, WORKER_STARTING, WORKER_GONE);
  if (state === WORKER_RUNNING) {
    Atomics.compareExchange(control, WORKER_STATE, WORKER_RUNNING, WORKER_CLOSING);
    ringBell();
    waitForWorker(WORKER_STATE, WORKER_CLOSING);
  }
  const workerClosed = Atomics.exchange(control, WORKER_STATE, WORKER_GONE) === WORKER_GONE && state === WORKER_RUNNING;
  if (!workerClosed || control[HEAD] !== Atomics.load(control, TAIL)) drainHere(true);
  setHeartbeat(setup.heartbeats, threadId, 0);
  afterExitDeadlineNs = surroundings.clock() + BigInt(WAIT_LIMIT_MS) * 1_000_000n;
}

function drainAfterExit(): void {
  if (tops[TOP] === 0 && surroundings.clock() < afterExitDeadlineNs) drainHere(false);
}

drainer.request = requestDrain;
drainer.waitForRoom = waitForRoom;
drainer.afterExit = drainAfterExit;
