import { functionTest } from '@kronicler/query/filter';
import { checkKeys } from '@kronicler/runtime/check-keys';
import type { Call } from '@kronicler/runtime/engine-api';
import { loadEngine } from '@kronicler/runtime/loading/engine-loader';
import { parseDuration } from '@kronicler/text/duration';

export interface CallFilter {
  /** A duration with its unit, such as `'100ms'`. */
  slowerThan?: string;
  /** Any of these. `*` stands for any text. */
  name?: string | string[];
  /** Any of these globs or folders. */
  file?: string | string[];
  errorsOnly?: boolean;
}

/** `missed` counts the calls left out of this batch, because more than 100,000 were waiting. */
export type Listener = (calls: Call[], missed: number) => unknown;

const MAX_BATCH = 100_000;

function patterns(given: string | string[] | undefined, key: string): string[] {
  const list = [given ?? []].flat();
  if (list.every((item) => typeof item === 'string')) return list;
  throw new TypeError(`onCapture: "${key}" must be a string, or a list of them.`);
}

/**
 * Gives `listener` this thread's calls as they end: every 150 ms, on `flush()` and at exit. The function returned
 * delivers what is left and removes the listener, as `using` does.
 */
export function onCapture(listener: Listener, filter: CallFilter = {}): (() => void) & Disposable {
  if (typeof listener !== 'function') throw new TypeError('onCapture: the first argument must be a function.');
  checkKeys(filter, ['slowerThan', 'name', 'file', 'errorsOnly'], 'onCapture');
  const matches = functionTest({ names: patterns(filter.name, 'name'), files: patterns(filter.file, 'file') });
  const { end } = loadEngine().subscribe({
    minNs: filter.slowerThan === undefined ? 0 : parseDuration(String(filter.slowerThan)) + 1,
    errorsOnly: filter.errorsOnly === true,
    takes: (name, file) => matches({ name, file }),
    maxPending: MAX_BATCH,
    exclusive: false,
    deliver: listener,
  });
  return Object.assign(() => end(), { [Symbol.dispose]: end });
}
