/** What the value of an option may be, in a config file or after a marker. */
import { Type, Value } from './value';

export class OptionKind {
  constructor(
    public accepts: (value: Value) => bool,
    /** Completes "must be …". */
    public expected: string,
  ) {}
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
  return value.isFilledText;
}

export function isList(value: Value): bool {
  return isText(value) || (value.type === Type.List && value.items.every((item: Value) => isText(item)));
}
