import type { Page } from '../pages.ts';
import { proseWords, splitWords } from './words.ts';

const MAX_RESULTS = 10;

export class SearchIndex {
  readonly #pages = new Map<string, Page>();
  /** For each word, how often each page has it. */
  #postings: Map<string, Map<string, number>> | undefined;

  add(page: Page): void {
    this.#pages.set(page.slug, page);
    this.#postings = undefined;
  }

  /** Usually fast. The first search after an edit indexes every page again: the fault that Kronicler shows. */
  find(query: string): string[] {
    if (!this.#postings) {
      this.#postings = new Map();
      for (const page of this.#pages.values()) indexPage(this.#postings, page);
    }
    const scores = new Map<string, number>();
    for (const word of splitWords(query)) {
      for (const [slug, count] of this.#postings.get(word) ?? []) scores.set(slug, (scores.get(slug) ?? 0) + count);
    }
    return bestOf(scores);
  }
}

function indexPage(postings: Map<string, Map<string, number>>, { slug, markdown }: Page): void {
  for (const word of proseWords(markdown)) {
    const counts = postings.get(word) ?? new Map<string, number>();
    postings.set(word, counts.set(slug, (counts.get(slug) ?? 0) + 1));
  }
}

function bestOf(scores: Map<string, number>): string[] {
  const ranked = [...scores].sort((a, b) => b[1] - a[1]);
  return ranked.slice(0, MAX_RESULTS).map(([slug]) => slug);
}
