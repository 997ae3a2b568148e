import type { Warning, WarningCode } from '../plan.ts';

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;
const BLANK = /\s+|\/\/.*|\/\*[\s\S]*?\*\//y;

/** A file's text, with positions turned into lines and warnings. */
export class SourceFile {
  readonly file: string;
  readonly text: string;
  readonly warnings: Warning[] = [];
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text;
  }

  /** Counts from 1. */
  lineAt(position: number): number {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
    let low = 0;
    let high = this.#lineStarts.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#lineStarts[middle] <= position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The first position from `position` on that is neither white space nor a comment. */
  nextToken(position: number): number {
    let at = position;
    for (BLANK.lastIndex = at; BLANK.test(this.text); ) at = BLANK.lastIndex;
    return at;
  }

  warn(code: WarningCode, position: number, text: string): void {
    const line = this.lineAt(position);
    // The text may quote the file, and goes to a terminal.
    const message = `${this.file}:${line}: ${text}`.replace(/\p{Cc}/gu, '\uFFFD');
    this.warnings.push({ code, line, message });
  }
}
