import {
  CARRIAGE_RETURN,
  DOLLAR,
  isControl,
  isLineBreak,
  isSpace,
  isWordCharacter,
  LINE_FEED,
  SLASH,
  STAR,
} from '../characters';
import { SourceBytes } from '../host/swc';

const ABSENT = -1;

class Warning {
  constructor(
    public line: i32,
    public order: i32,
    public message: string,
  ) {}
}

/** The text of the file being compiled, by SWC's positions, which count bytes of UTF-8. */
export class SourceFile {
  /** Project-relative. */
  file: string = '';
  start: i32 = 0;
  end: i32 = 0;
  /** The address that position 0 would have. */
  private origin: usize = 0;
  private lineStarts: i32[] = [];
  private warnings: Warning[] = [];

  open(file: string, bytes: SourceBytes): void {
    this.file = file;
    this.start = bytes.firstPosition;
    this.end = bytes.firstPosition + bytes.length;
    this.origin = bytes.start - bytes.firstPosition;
  }

  byteAt(position: i32): i32 {
    return position >= this.start && position < this.end ? (load<u8>(this.origin + position) as i32) : ABSENT;
  }

  /** The character that starts here. One beyond U+FFFF, or the middle of one, reads as some letter. */
  codeAt(position: i32): i32 {
    const first = this.byteAt(position);
    if (first < 0x80) return first;
    const second = this.byteAt(position + 1) & 0x3f;
    if (first >> 5 === 0b110) return ((first & 0x1f) << 6) | second;
    if (first >> 4 === 0b1110) return ((first & 0xf) << 12) | (second << 6) | (this.byteAt(position + 2) & 0x3f);
    return 0xaa;
  }

  /** Where the next character starts. */
  after(position: i32): i32 {
    let next = position + 1;
    while (this.byteAt(next) >> 6 === 0b10) next++;
    return next;
  }

  /** Where the previous character starts. */
  before(position: i32): i32 {
    let previous = position - 1;
    while (this.byteAt(previous) >> 6 === 0b10) previous--;
    return previous;
  }

  slice(start: i32, end: i32): string {
    return String.UTF8.decodeUnsafe(this.origin + start, max(0, end - start));
  }

  /** `text` is ASCII, here and in `find`. */
  startsWith(text: string, position: i32): bool {
    for (let index = 0; index < text.length; index++) {
      if (this.byteAt(position + index) !== text.charCodeAt(index)) return false;
    }
    return true;
  }

  /** The first position of `text` in a range, or the range's end. */
  find(text: string, start: i32, end: i32): i32 {
    const first = text.charCodeAt(0) as u8;
    const origin = this.origin;
    for (let at = start; at < end; at++) if (load<u8>(origin + at) === first && this.startsWith(text, at)) return at;
    return end;
  }

  includes(text: string): bool {
    return this.find(text, this.start, this.end) < this.end;
  }

  isInName(position: i32): bool {
    const code = this.codeAt(position);
    return isWordCharacter(code) || code === DOLLAR || (code >= 0x80 && !isSpace(code));
  }

  endOfName(position: i32): i32 {
    let end = position;
    while (this.isInName(end)) end++;
    return end;
  }

  endOfLine(position: i32): i32 {
    let end = position;
    while (end < this.end && !isLineBreak(this.codeAt(end))) end++;
    return end;
  }

  /** The end of the comment that starts here, or `position` if none does. */
  endOfComment(position: i32): i32 {
    if (this.byteAt(position) !== SLASH) return position;
    if (this.byteAt(position + 1) === SLASH) return this.endOfLine(position);
    return this.byteAt(position + 1) === STAR ? min(this.end, this.find('*/', position + 2, this.end) + 2) : position;
  }

  /** The first position from `position` on that is neither white space nor a comment. */
  nextToken(position: i32): i32 {
    let at = position;
    while (true) {
      const next = isSpace(this.codeAt(at)) ? this.after(at) : this.endOfComment(at);
      if (next === at) return at;
      at = next;
    }
  }

  /** Counts from 1. */
  lineAt(position: i32): i32 {
    if (this.lineStarts.length === 0) this.findLines();
    let low = 0;
    let high = this.lineStarts.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= position) low = middle + 1;
      else high = middle;
    }
    return max(1, low);
  }

  warn(position: i32, text: string): void {
    const line = this.lineAt(position);
    this.warnings.push(new Warning(line, this.warnings.length, printable(`${this.file}:${line}: ${text}`)));
  }

  /** In the order of their lines. */
  warningMessages(): string[] {
    this.warnings.sort((a: Warning, b: Warning) => (a.line === b.line ? a.order - b.order : a.line - b.line));
    return this.warnings.map<string>((warning: Warning) => warning.message);
  }

  dropWarnings(): void {
    this.warnings = [];
  }

  private findLines(): void {
    this.lineStarts.push(this.start);
    for (let at = this.start; at < this.end; at++) {
      const byte = load<u8>(this.origin + at) as i32;
      if (byte > CARRIAGE_RETURN && byte < 0xe0) continue;
      const isHalfOfBreak = byte === CARRIAGE_RETURN && this.byteAt(at + 1) === LINE_FEED;
      if (isLineBreak(this.codeAt(at)) && !isHalfOfBreak) this.lineStarts.push(this.after(at));
    }
  }
}

/** A message may quote the file, and goes to a terminal. */
function printable(text: string): string {
  const characters = text.split('');
  for (let index = 0; index < text.length; index++) {
    if (isControl(text.charCodeAt(index))) characters[index] = '\uFFFD';
  }
  return characters.join('');
}

/** SWC starts the plugin afresh for every file. */
export const source = new SourceFile();
