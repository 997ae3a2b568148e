/** The runtime's own realm, as the code that loads it sees it. `realm/` is the program that runs there. */
import type { Environment } from '@kronicler/config/environment';
import type { Engine } from './engine-api.ts';

export type Globals = typeof globalThis;

/** The realm's program, as a function. None of its arguments belongs to a test's sandbox, which the realm outlives. */
export type OpenRealm = (
  vm: typeof import('node:vm'),
  context: object,
  ...sources: [probes: string, engine: string, extras: string, flusher: string]
) => void;

export interface Realm {
  /** The language's built-ins, as nobody has touched them. */
  globals: Globals;
  clock: () => bigint;
  isEnabled(environment: Environment): boolean;
  /** The store of the process or thread that started this one, if it passed one on. */
  inheritedStoreDir(environment: Environment): string | undefined;
  passOnStartFolder(): void;
  /** The thread's engine, or nothing while it is starting. Throws only if the stack is about to overflow. */
  engine(environment: Environment): Engine | undefined;
  flush(): Promise<void>;
}
