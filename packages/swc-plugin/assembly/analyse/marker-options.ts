/** What may follow `@capture`, in a comment or as a decorator's argument. */
import { nearestName } from '../config/nearest-name';
import { isSwitch, isText, OptionKind, OptionTable } from '../config/option-kinds';
import { Type, Value } from '../config/value';
import { source } from './source-file';

const TEXT = new OptionKind(isText, 'some text');
const SWITCH = new OptionKind(isSwitch, 'true or false');

export const MARKER_OPTIONS = new OptionTable().add('name', TEXT).add('settle', SWITCH);

/** Keeps the valid options and warns of the others. The function is captured either way. */
export function checkMarkerOptions(given: Value[], position: i32): Value {
  const options = new Value(Type.Object);
  for (let index = 0; index < given.length; index++) {
    const key = given[index].key;
    const kind = MARKER_OPTIONS.kindOf(key);
    if (!kind) {
      const nearest = nearestName(key, MARKER_OPTIONS.keys);
      source.warn(position, `@capture has no option "${key.slice(0, 80)}". Did you mean "${nearest}"?`);
    } else if (kind.accepts(given[index])) {
      options.items.push(given[index]);
    } else {
      source.warn(position, `the "${key}" option of @capture must be ${kind.expected}.`);
    }
  }
  return options;
}

/** `over` outranks `under`. */
export function mergeOptions(under: Value | null, over: Value | null): Value | null {
  if (!under || !over) return under ? under : over;
  const merged = new Value(Type.Object);
  merged.items = under.items.concat(over.items);
  return merged;
}

/** What a class's marker passes to its methods: all but the name. */
export function inheritedOptions(options: Value): Value {
  const inherited = new Value(Type.Object);
  inherited.items = options.items.filter((option: Value) => option.key !== 'name');
  return inherited;
}

export function optionIn(options: Value | null, key: string): Value | null {
  return options ? options.member(key) : null;
}
