import { marked } from 'marked';

export function splitWords(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\d]{2,}/gu) ?? [];
}

/** The words of a page's prose, without its code. */
export function proseWords(markdown: string): string[] {
  return marked.lexer(markdown).flatMap((block) => (block.type === 'code' ? [] : splitWords(block.raw)));
}
