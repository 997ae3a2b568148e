/** What the application thread gives a flusher, and what the worker says back. */
import type { RuntimeSettings } from '@kronicler/config/runtime-settings';
import type { SharedMemory } from './layout.ts';

export interface FlusherSetup {
  memory: SharedMemory;
  settings: RuntimeSettings;
  /** The monotonic clock's reading from which times in shared memory count. */
  originNs: bigint;
  /** False if that clock is the one in spare-clock.ts. */
  hasHrtime: boolean;
  threadId: number;
  /** Where to look for the package.json that names the service. */
  entryFile: string | undefined;
  cwd: string;
  /** See threads.ts. */
  heartbeats: Int32Array;
}

export type WorkerData = Omit<FlusherSetup, 'memory'> & { memory: SharedArrayBuffer[] };

export interface Flusher {
  /** Moves what is in the ring to the store. The caller holds the lock. Never throws for a fault of the disk. */
  drain(): void;
  close(): void;
}

/** The exports of the embedded flusher program. */
export interface FlusherProgram {
  createFlusher(setup: FlusherSetup, clock: () => bigint): Flusher;
}

/** The worker posts the number of the last request served, or this to ask whether the stack is really in use. */
export const STACK_QUERY = -1;
