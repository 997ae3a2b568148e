/** Runs the functions that options supply, so that none of them can harm the call. */
import { describeError, warn } from '@kronicler/config/warning';

export const HOOK_FAILED: unique symbol = Symbol('failed');
/** While a hook runs, the sites that it calls record times only, or a captured hook would call itself for ever. */
export const hooks: { running: boolean } = { running: false };
const warned = new Set<string>();

export function reportHook(option: string, error: unknown): typeof HOOK_FAILED {
  if (!warned.has(option)) warn(`${option} failed (${describeError(error)}). Later failures are not reported.`);
  warned.add(option);
  return HOOK_FAILED;
}

export function runHook<Result>(option: string, hook: () => Result): Result | typeof HOOK_FAILED {
  const wasRunning = hooks.running;
  hooks.running = true;
  try {
    return hook();
  } catch (error) {
    return reportHook(option, error);
  } finally {
    hooks.running = wasRunning;
  }
}

/** Calls `next` with the hook's result: at once, or when the thenable that it returned has settled. */
export function awaitHook(option: string, hook: () => unknown, next: (result: unknown) => void): void {
  let pending = false;
  const result = runHook(option, () => {
    const returned = hook();
    pending = typeof (returned as PromiseLike<unknown> | undefined)?.then === 'function';
    return returned;
  });
  if (!pending) return void next(result);
  (async () => result)().then(next, (error) => next(reportHook(option, error)));
}
