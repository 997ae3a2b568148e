import type { Environment } from '@kronicler/config/environment';

/** What the engine is given by the copy of the runtime that loads it. */
export interface Surroundings {
  clock: () => bigint;
  cwd: string;
  environment: Environment;
  flusherSource(): string;
  loadFlusher(): unknown;
}
