import type { Environment } from '@kronicler/config/environment';
import type { RuntimeSettings } from '@kronicler/config/runtime-settings';
import type { SharedMemory } from '../shared-memory/layout.ts';

/** What the realm gives the engine. */
export interface Surroundings {
  clock: () => bigint;
  /** False if `process.hrtime` was replaced before the runtime loaded, and `clock` is that of spare-clock.ts. */
  hasHrtime: boolean;
  cwd: string;
  environment: Environment;
  settings: RuntimeSettings;
  memory: SharedMemory;
  flusherSource: string;
  loadFlusher(): unknown;
  loadExtras(): unknown;
  /** The application's realm: the prototypes for what is handed to it, and unpatched methods for the probes. */
  application: {
    objectPrototype: object;
    arrayPrototype: object;
    bind: (typeof Function.prototype)['bind'];
    promiseThen: Promise<unknown>['then'];
  };
  /** Runs code that calls Node, with the application's patches out of the way. */
  unpatched<Result>(run: () => Result): Result;
  /** False if something that a flusher needs was replaced before the runtime loaded. Call it inside `unpatched`. */
  canFlushHere(): boolean;
}
