/** What may follow `@capture`, in a comment or as a decorator's argument. */

import { nearestName } from '../../config/nearest-name';
import { Type, Value } from '../../config/value';
import { CODE_OPTIONS, literalOptions } from '../../tables.generated';
import { source } from '../source-file';

export const MARKER_OPTIONS = literalOptions();

/** Keeps the valid options and warns of the others. The function is captured either way. */
export function checkMarkerOptions(given: Value[], position: i32): Value {
  const options = new Value(Type.Object);
  for (let index = 0; index < given.length; index++) {
    const key = given[index].key;
    const kind = MARKER_OPTIONS.kindOf(key);
    if (!kind) source.warn(position, `@capture has no option "${key.slice(0, 80)}". ${remedyFor(key)}`);
    else if (kind.accepts(given[index])) options.put(given[index]);
    else source.warn(position, `the "${key}" option of @capture must be ${kind.expected}.`);
  }
  return options;
}

function remedyFor(key: string): string {
  if (CODE_OPTIONS.includes(key)) return 'Only code can give it: put it in a preset, and name that with preset="…".';
  return `Did you mean "${nearestName(key, MARKER_OPTIONS.keys)}"?`;
}

/** `over` outranks `under`, key by key. */
export function mergeOptions(under: Value | null, over: Value | null): Value | null {
  if (!under || !over) return under ? under : over;
  return new Value(Type.Object).putAll(under).putAll(over);
}
