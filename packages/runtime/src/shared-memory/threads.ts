/**
 * How `flush()` waits for the process's other threads. Each flush worker notes when its last finished drain began, in
 * a table that threads inherit from the thread that started them.
 */

const KEY = 'kronicler.heartbeats.v1';
const SLOTS = 1024;
/** A thread that has been silent for this long was terminated. */
const SILENCE_MS = 2000;
const POLL_MS = 10;

export function heartbeatTable(): Int32Array {
  const threads = process.getBuiltinModule('node:worker_threads');
  const inherited = threads.getEnvironmentData(KEY) as Int32Array | undefined;
  if (inherited) return inherited;
  const table = new Int32Array(new SharedArrayBuffer(SLOTS * 4));
  threads.setEnvironmentData(KEY, table);
  return table;
}

/** Milliseconds, wrapping, and never 0, which marks a free slot. */
export function heartbeatTime(clock: () => bigint): number {
  return Number(BigInt.asIntN(32, clock() / 1_000_000n)) || 1;
}

export function setHeartbeat(table: Int32Array, threadId: number, time: number): void {
  Atomics.store(table, threadId % SLOTS, time);
}

export async function otherThreadsFlushed(
  table: Int32Array,
  clock: () => bigint,
  sleep: (ms: number) => Promise<void>,
): Promise<void> {
  const own = process.getBuiltinModule('node:worker_threads').threadId % SLOTS;
  const asked = heartbeatTime(clock);
  for (let slot = 0; slot < SLOTS; slot++) {
    while (slot !== own) {
      const beat = Atomics.load(table, slot);
      if (beat === 0 || ((beat - asked) | 0) > 0 || ((heartbeatTime(clock) - beat) | 0) > SILENCE_MS) break;
      await sleep(POLL_MS);
    }
  }
}
