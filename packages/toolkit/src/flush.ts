import { flush as flushRuntime } from '@kronicler/runtime';
import { flushHandCaptures } from './database/hand-captures.ts';

/** Resolves once every call that has ended in this process can be read from the store. It never rejects. */
export function flush(): Promise<void> {
  flushHandCaptures();
  return flushRuntime();
}
