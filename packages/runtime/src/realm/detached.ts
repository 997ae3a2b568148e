/**
 * The worker's ports and the timers last as long as the thread, and each keeps the `AsyncLocalStorage` stores that it
 * was made under: a request's, or a whole test's sandbox.
 */
import { isNode, loadBuiltIn } from './host.ts';

/** Runs `run` under no store. */
export function detached<Result>(run: () => Result): Result {
  if (!isNode) return run();
  const { AsyncResource } = loadBuiltIn('node:async_hooks');
  const resource = new AsyncResource('kronicler');
  // A new resource has been given the present stores, under symbols that differ between versions of Node.
  for (const key of Object.getOwnPropertySymbols(resource)) {
    if (/ResourceStore|context_frame/.test(key.description ?? '')) Reflect.set(resource, key, undefined);
  }
  return resource.runInAsyncScope(run);
}
