import { MagicString } from 'magic-string';
import type { Span } from '../plan.ts';

export interface SourceMap {
  version: 3;
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

export function sourceMapOf(source: string, text: string, mappings: string): SourceMap {
  return { version: 3, sources: [source], sourcesContent: [text], names: [], mappings };
}

export interface Rewritten {
  code: string;
  /** Made on demand, since it costs more than the code. `source` is the name that it gives the original. */
  map(source: string): SourceMap;
}

interface Insertion {
  at: number;
  closes: boolean;
  /** The length of the span that it opens or closes. */
  length: number;
  order: number;
  text: string;
}

/** Edits to one text, which never add or remove a line break. */
export class Edits {
  readonly #text: string;
  readonly #insertions: Insertion[] = [];
  readonly #replacements: (Span & { text: string })[] = [];

  constructor(text: string) {
    this.#text = text;
  }

  /** Wraps nest by their spans. Of two with the same span, the first made is the outer. */
  wrap({ start, end }: Span, open: string, close: string): void {
    const length = end - start;
    const order = this.#insertions.length;
    if (length === 0) {
      this.#insertions.push({ at: start, closes: false, length: Number.MAX_SAFE_INTEGER, order, text: open + close });
      return;
    }
    if (open) this.#insertions.push({ at: start, closes: false, length, order, text: open });
    if (close) this.#insertions.push({ at: end, closes: true, length, order, text: close });
  }

  /** No wrap may start or end strictly inside the span. */
  replace({ start, end }: Span, text: string): void {
    const lineBreaks = this.#text.slice(start, end).replace(/[^\r\n\u2028\u2029]+/g, '');
    this.#replacements.push({ start, end, text: text + lineBreaks });
  }

  apply(): Rewritten {
    const output = new MagicString(this.#text);
    const insertions = this.#insertions.sort(inNestingOrder);
    const replacements = this.#replacements.sort((a, b) => a.start - b.start);
    // In one sweep, since each edit is found by searching on from the last.
    let next = 0;
    const replaceUpTo = (position: number): void => {
      for (; next < replacements.length && replacements[next].start < position; next++) {
        const { start, end, text } = replacements[next];
        output.update(start, end, text);
      }
    };
    for (const { at, text } of insertions) {
      replaceUpTo(at);
      output.appendLeft(at, text);
    }
    replaceUpTo(Number.POSITIVE_INFINITY);
    return {
      code: output.toString(),
      map: (source) => sourceMapOf(source, this.#text, output.generateMap({ hires: 'boundary' }).mappings),
    };
  }
}

/** At one position: what closes, from the inside out, and then what opens, from the outside in. */
function inNestingOrder(a: Insertion, b: Insertion): number {
  if (a.at !== b.at) return a.at - b.at;
  if (a.closes !== b.closes) return a.closes ? -1 : 1;
  const outerFirst = b.length - a.length || a.order - b.order;
  return a.closes ? -outerFirst : outerFirst;
}
