import { nearestName } from '@kronicler/config/nearest-name';
import { builtIns } from './loading/thread-wide.ts';

/** Refuses options that are not an object, or that have a key outside `known`. */
export function checkKeys(options: unknown, known: string[], place: string): asserts options is object {
  if (typeof options !== 'object' || options === null) throw new TypeError(`${place}: the options must be an object.`);
  const wrong = builtIns()
    .Object.keys(options)
    .find((key) => !known.includes(key));
  if (wrong === undefined) return;
  throw new TypeError(`${place}: there is no option "${wrong}". Did you mean "${nearestName(wrong, known)}"?`);
}
