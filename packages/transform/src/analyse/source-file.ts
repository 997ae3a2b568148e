import type { Warning, WarningCode } from '../plan.ts';

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;
const BLANK = /\s+|\/\/.*|\/\*[\s\S]*?\*\//y;

/** For text that a compiler has made: the line of the user's file that a place came from. All count from 0. */
export type OriginalLine = (line: number, column: number) => number | undefined;

/** A file's text, with positions turned into lines and warnings. */
export class SourceFile {
  readonly file: string;
  readonly text: string;
  readonly warnings: Warning[] = [];
  readonly #originalLine: OriginalLine | undefined;
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string, originalLine?: OriginalLine) {
    this.file = file;
    this.text = text;
    this.#originalLine = originalLine;
  }

  /** The line to show to the user. Counts from 1. */
  shownLineAt(position: number): number {
    const line = this.lineAt(position);
    const original = this.#originalLine?.(line - 1, position - (this.#lineStarts?.[line - 1] ?? 0));
    return original === undefined ? line : original + 1;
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
    const line = this.shownLineAt(position);
    // The text may quote the file, and goes to a terminal.
    const message = `${this.file}:${line}: ${text}`.replace(/\p{Cc}/gu, '\uFFFD');
    this.warnings.push({ code, line, message });
  }
}
