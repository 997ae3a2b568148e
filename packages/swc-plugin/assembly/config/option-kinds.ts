/** What the value of an option may be, in a config file or after a marker. */
import { quote, Type, Value } from './value';

export class OptionKind {
  constructor(
    public accepts: (value: Value) => bool,
    /** Completes "must be". */
    public expected: string,
  ) {}

  /** What is wrong with a member of an options object, or nothing. */
  problemWith(option: Value): string {
    return this.accepts(option) ? '' : `"${option.key}" must be ${this.expected}, but is ${describe(option)}.`;
  }
}

export class OptionTable {
  keys: string[] = [];
  private kinds: OptionKind[] = [];

  add(key: string, kind: OptionKind): OptionTable {
    this.keys.push(key);
    this.kinds.push(kind);
    return this;
  }

  kindOf(key: string): OptionKind | null {
    const index = this.keys.indexOf(key);
    return index < 0 ? null : this.kinds[index];
  }
}

export function isSwitch(value: Value): bool {
  return value.type === Type.Boolean;
}

export function isText(value: Value): bool {
  return value.type === Type.Text && value.text.trim().length > 0;
}

export function isWord(value: Value, words: string[]): bool {
  return value.type === Type.Text && words.includes(value.text);
}

export function isList(value: Value): bool {
  return isText(value) || (value.type === Type.List && value.items.every((item: Value) => isText(item)));
}

export const SWITCH = new OptionKind(isSwitch, 'true or false');
export const LIST = new OptionKind(isList, 'a non-empty string or a list of them');

/** Completes "but is". */
export function describe(value: Value, inList: bool = false): string {
  if (value.type === Type.List) {
    const wrong = value.items.findIndex((item: Value) => !isText(item));
    return inList || wrong < 0 ? 'a list' : `a list that holds ${describe(value.items[wrong], true)}`;
  }
  if (value.type === Type.Object) return 'an object';
  return value.type === Type.Text ? quote(value.text.slice(0, 80)) : value.text;
}
