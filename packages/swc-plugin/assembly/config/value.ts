import { isOneOf } from '../characters';

export enum Type {
  /** `null`, or anything else that no option accepts. */
  Null,
  Boolean,
  Number,
  Text,
  List,
  Object,
}

/** An option's value, from JSON, a comment or a decorator. */
export class Value {
  /** A text's content, or how any other scalar is spelled. */
  text: string = '';
  /** The items of a list, or the members of an object. */
  items: Value[] = [];
  /** Set on the members of an object. */
  key: string = '';
  keyStart: i32 = 0;

  constructor(public type: Type) {}

  get isTrue(): bool {
    return this.type === Type.Boolean && this.text === 'true';
  }

  get isFalse(): bool {
    return this.type === Type.Boolean && !this.isTrue;
  }

  get number(): f64 {
    return parseFloat(this.text);
  }

  member(key: string): Value | null {
    const index = this.indexOf(key);
    return index < 0 ? null : this.items[index];
  }

  /** Whether the member is there, and is not `false`. */
  isOn(key: string): bool {
    const member = this.member(key);
    return member !== null && !member.isFalse;
  }

  /** Adds a member, or replaces the one that has its key. */
  put(member: Value): void {
    const index = this.indexOf(member.key);
    this.items[index < 0 ? this.items.length : index] = member;
  }

  putAll(other: Value): Value {
    for (let index = 0; index < other.items.length; index++) this.put(other.items[index]);
    return this;
  }

  without(keys: string[]): Value {
    const rest = new Value(Type.Object);
    for (let index = 0; index < this.items.length; index++) {
      if (!keys.includes(this.items[index].key)) rest.items.push(this.items[index]);
    }
    return rest;
  }

  private indexOf(key: string): i32 {
    for (let index = 0; index < this.items.length; index++) if (this.items[index].key === key) return index;
    return -1;
  }
}

export function scalar(type: Type, text: string): Value {
  const value = new Value(type);
  value.text = text;
  return value;
}

export function booleanValue(isTrue: bool): Value {
  return scalar(Type.Boolean, isTrue ? 'true' : 'false');
}

/** As JavaScript spells it. */
export function numberText(number: f64): string {
  const text = number.toString();
  return text.endsWith('.0') ? text.slice(0, -2) : text;
}

export const ESCAPED = '"\\\b\f\n\r\t';
export const ESCAPE_LETTERS = '"\\bfnrt';

/** `JSON.stringify` of a string. */
export function quote(text: string): string {
  let quoted = '"';
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (isOneOf(code, ESCAPED)) quoted += `\\${ESCAPE_LETTERS.charAt(ESCAPED.indexOf(text.charAt(index)))}`;
    else if (code < 32) quoted += `\\u${code.toString(16).padStart(4, '0')}`;
    else quoted += text.charAt(index);
  }
  return `${quoted}"`;
}
