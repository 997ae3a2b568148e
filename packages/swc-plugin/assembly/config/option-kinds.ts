/** What the value of an option may be, in a config file or after a marker. */
import { quote, Type, Value } from './value';

/** As `OptionKind` in packages/config, from which the tables are generated. */
export class OptionKind {
  constructor(
    public expected: string,
    public forms: string[],
    private words: string[],
    private range: f64[] = [],
  ) {}

  accepts(value: Value): bool {
    const forms = this.forms;
    if (forms.includes('anything')) return true;
    if (value.type === Type.List)
      return forms.includes('list') || (forms.includes('texts') && value.items.every((item: Value) => isText(item)));
    if (value.type === Type.Text) return this.words.includes(value.text) || (forms.includes('text') && isText(value));
    if (value.type !== Type.Number) return value.type === Type.Boolean && forms.includes('switch');
    const number = value.number;
    return this.range.length > 0 && number >= this.range[0] && number <= this.range[1] && number === floor(number);
  }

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

  takesText(key: string): bool {
    const kind = this.kindOf(key);
    return kind !== null && kind.forms.includes('text');
  }

  kindOf(key: string): OptionKind | null {
    const index = this.keys.indexOf(key);
    return index < 0 ? null : this.kinds[index];
  }
}

function isText(value: Value): bool {
  return value.type === Type.Text && value.text.trim().length > 0;
}

/** Completes "but is". */
export function describe(value: Value, inList: bool = false): string {
  if (value.type === Type.List) {
    const wrong = value.items.findIndex((item: Value) => !isText(item));
    return inList || wrong < 0 ? 'a list' : `a list that holds ${describe(value.items[wrong], true)}`;
  }
  if (value.type === Type.Object) return 'an object';
  return value.type === Type.Text ? quote(value.text.slice(0, 80)) : value.text;
}
