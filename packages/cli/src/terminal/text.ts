/** Text as a terminal shows it: made harmless, measured in cells, cut and wrapped. */
import { eastAsianWidth } from 'get-east-asian-width';

export { plain } from '@kronicler/text/plain-text';

/** Text in which every code unit takes one cell. Most is, and it spares loading the segmenter. */
const NARROW = /^[ -~\u00a0-\u00ac\u00ae-\u02ff\u2010-\u2027\u2190-\u22ff\u2500-\u25fc]*$/;

let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  if (NARROW.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function cellsOf(grapheme: string): number {
  if (NARROW.test(grapheme)) return grapheme.length;
  if (/^[\p{Mn}\p{Me}\p{Cf}]+$/u.test(grapheme)) return 0;
  if (/\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u.test(grapheme)) return 2;
  return eastAsianWidth(grapheme.codePointAt(0) ?? 0);
}

/** The cells that `text` takes. It must hold no escapes. */
export function widthOf(text: string): number {
  return NARROW.test(text) ? text.length : graphemes(text).reduce((sum, grapheme) => sum + cellsOf(grapheme), 0);
}

function take(parts: string[], cells: number): string[] {
  let used = 0;
  const end = parts.findIndex((part) => {
    used += cellsOf(part);
    return used > cells;
  });
  return end === -1 ? parts : parts.slice(0, end);
}

/** At most `width` cells of `text`, with an ellipsis where it was cut. */
export function shorten(text: string, width: number, cut: 'start' | 'middle' | 'end' = 'end'): string {
  if (widthOf(text) <= width) return text;
  if (width < 1) return '';
  const parts = graphemes(text);
  const head = take(parts, { start: 0, middle: Math.floor((width - 1) * 0.4), end: width - 1 }[cut]).join('');
  const tail = cut === 'end' ? [] : take(parts.toReversed(), width - 1 - widthOf(head)).reverse();
  return `${head}…${tail.join('')}`;
}

/** Breaks at spaces, but not inside `backticks`. A word longer than `width`, such as a path, stays whole. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.match(/(?:`[^`\n]{1,48}`|[^ \n])+/g) ?? []) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf(last) + 1 + widthOf(word) <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
