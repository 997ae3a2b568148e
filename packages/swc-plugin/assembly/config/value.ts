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

  get isFilledText(): bool {
    return this.type === Type.Text && this.text.trim().length > 0;
  }

  /** Of two members with one key, the last. */
  member(key: string): Value | null {
    for (let index = this.items.length - 1; index >= 0; index--) {
      if (this.items[index].key === key) return this.items[index];
    }
    return null;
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
