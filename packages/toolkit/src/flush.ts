import { flush as flushRuntime } from '@kronicler/runtime';
import { flushManualCaptures } from './database/manual-captures.ts';

/** Resolves once every call that has ended in this process can be read from the store. It never rejects. */
export function flush(): Promise<void> {
  flushManualCaptures();
  return flushRuntime();
}
