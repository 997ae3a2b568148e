/** JSON with comments and trailing commas. Its messages are those of packages/config. */

import {
  BACKSLASH,
  CARRIAGE_RETURN,
  DOUBLE_QUOTE,
  isControl,
  isDigit,
  isOneOf,
  isSpace,
  isWordCharacter,
  LINE_FEED,
} from '../characters';
import { MAX_DEPTH } from '../tables.generated';
import { ESCAPE_LETTERS, ESCAPED, quote, scalar, Type, Value } from './value';

const HEX_DIGITS = '0123456789abcdefABCDEF';

export class Json {
  /** Absent if the text holds only comments and white space. */
  root: Value | null = null;
  rootStart: i32 = 0;
  /** The first thing wrong with the text, led by its place. */
  problem: string = '';
  private at: i32 = 0;

  constructor(
    private text: string,
    private file: string,
    /** Refuses a name that is given twice, and the control character in a path such as "src\new". */
    private isStrict: bool = false,
  ) {}

  parse(): Json {
    this.skipBlanks();
    if (this.at === this.text.length) return this;
    this.rootStart = this.at;
    this.root = this.readValue(0);
    this.skipBlanks();
    if (this.at < this.text.length) this.expected('the end of the file');
    return this;
  }

  /** `file:line:column` */
  placeOf(position: i32): string {
    let line = 1;
    let lineStart = 0;
    for (let index = 0; index < position; index++) {
      const code = this.text.charCodeAt(index);
      if (code === LINE_FEED || (code === CARRIAGE_RETURN && this.text.charCodeAt(index + 1) !== LINE_FEED)) {
        line++;
        lineStart = index + 1;
      }
    }
    return `${this.file}:${line}:${position - lineStart + 1}`;
  }

  private fail(problem: string, position: i32): void {
    if (this.problem === '') this.problem = `${this.placeOf(position)}: ${problem}`;
    this.at = this.text.length;
  }

  private expected(what: string): void {
    const at = this.at;
    if (this.sees('/*')) this.fail('this comment is never closed.', at);
    const ahead = this.text.slice(at, min(at + 20, this.endOfLine()));
    const found = at < this.text.length ? quote(ahead) : 'the end of the file';
    const hint = isOneOf(this.text.charCodeAt(at), "'`‘’“”") ? ' JSON needs straight double quotes.' : '';
    this.fail(`expected ${what}, but found ${found}.${hint}`, at);
  }

  private sees(word: string): bool {
    return this.text.startsWith(word, this.at);
  }

  private take(word: string): bool {
    if (!this.sees(word)) return false;
    this.at += word.length;
    return true;
  }

  private endOfLine(): i32 {
    let end = this.at;
    while (end < this.text.length && !isOneOf(this.text.charCodeAt(end), '\r\n')) end++;
    return end;
  }

  private skipBlanks(): void {
    while (this.at < this.text.length) {
      if (isSpace(this.text.charCodeAt(this.at))) this.at++;
      else if (this.sees('//')) this.at = this.endOfLine();
      else if (this.sees('/*') && this.text.includes('*/', this.at + 2))
        this.at = this.text.indexOf('*/', this.at + 2) + 2;
      else return;
    }
  }

  private readValue(depth: i32): Value {
    if (depth > MAX_DEPTH) this.fail(`nested more than ${MAX_DEPTH} levels deep.`, this.at);
    if (this.take('[')) return this.readItems(new Value(Type.List), ']', depth);
    if (this.take('{')) return this.readItems(new Value(Type.Object), '}', depth);
    return this.sees('"') ? scalar(Type.Text, this.readString()) : this.readLiteral();
  }

  private readItems(parent: Value, close: string, depth: i32): Value {
    for (this.skipBlanks(); this.problem === '' && !this.take(close); this.skipBlanks()) {
      parent.items.push(parent.type === Type.List ? this.readValue(depth + 1) : this.readMember(depth + 1));
      this.skipBlanks();
      if (!this.take(',') && !this.sees(close)) this.expected(`"," or "${close}"`);
    }
    if (this.isStrict && parent.type === Type.Object) this.checkNames(parent.items);
    return parent;
  }

  private checkNames(members: Value[]): void {
    const names = new Set<string>();
    for (let index = 0; index < members.length; index++) {
      const member = members[index];
      if (names.has(member.key)) this.fail(`${quote(member.key)} is given twice. Merge the two.`, member.keyStart);
      names.add(member.key);
    }
  }

  private readMember(depth: i32): Value {
    const keyStart = this.at;
    if (!this.sees('"')) this.expected('a name in double quotes');
    const key = this.problem === '' ? this.readString() : '';
    this.skipBlanks();
    if (!this.take(':')) this.expected('":"');
    this.skipBlanks();
    const value = this.readValue(depth);
    value.key = key;
    value.keyStart = keyStart;
    return value;
  }

  private readString(): string {
    const text = this.text;
    const start = this.at;
    const pieces: string[] = [];
    let isValid = true;
    let pieceStart = ++this.at;
    for (let code = text.charCodeAt(this.at); code !== DOUBLE_QUOTE; code = text.charCodeAt(this.at)) {
      if (code < 0 || code === LINE_FEED || code === CARRIAGE_RETURN) {
        this.fail('this string is never closed.', start);
        return '';
      }
      if (this.isStrict && isControl(code)) isValid = false;
      this.at++;
      if (code !== BACKSLASH) continue;
      pieces.push(text.slice(pieceStart, this.at - 1));
      const character = this.readEscape();
      if (character === '' || (this.isStrict && isControl(character.charCodeAt(0)))) isValid = false;
      pieces.push(character);
      pieceStart = this.at;
    }
    pieces.push(text.slice(pieceStart, this.at++));
    if (!isValid) this.fail('this string holds a control character or a lone backslash. Write paths with "/".', start);
    return pieces.join('');
  }

  /** What the text after a backslash stands for, or nothing. */
  private readEscape(): string {
    if (this.take('/')) return '/';
    for (let index = 0; index < ESCAPE_LETTERS.length; index++) {
      if (this.take(ESCAPE_LETTERS.charAt(index))) return ESCAPED.charAt(index);
    }
    if (!this.take('u')) return '';
    for (let index = 0; index < 4; index++) if (!isOneOf(this.text.charCodeAt(this.at + index), HEX_DIGITS)) return '';
    this.at += 4;
    return String.fromCharCode(I32.parseInt(this.text.slice(this.at - 4, this.at), 16));
  }

  private readLiteral(): Value {
    const start = this.at;
    let type = Type.Null;
    if (this.take('true') || this.take('false')) type = Type.Boolean;
    else if (!this.take('null') && this.takeNumber()) type = Type.Number;
    const value = scalar(type, this.text.slice(start, this.at));
    if (
      (type === Type.Null && value.text !== 'null') ||
      isWordCharacter(this.text.charCodeAt(this.at)) ||
      this.sees('.')
    ) {
      this.at = start;
      this.expected('a value');
    }
    return value;
  }

  private takeNumber(): bool {
    this.take('-');
    if (!this.take('0') && !this.takeDigits()) return false;
    if (this.take('.') && !this.takeDigits()) return false;
    if (!this.take('e') && !this.take('E')) return true;
    if (!this.take('+')) this.take('-');
    return this.takeDigits();
  }

  private takeDigits(): bool {
    const start = this.at;
    while (isDigit(this.text.charCodeAt(this.at))) this.at++;
    return this.at > start;
  }
}
