/** Numbers the functions that a question meets, since each segment has its own ids for them. */
import type { Segment } from '@kronicler/store/reading';
import type { FunctionLabel } from '../answers.ts';
import type { Scope } from './scope.ts';

export const NOT_SELECTED = -1;

export class Functions {
  readonly labels: FunctionLabel[] = [];
  /** By file, then by name. */
  readonly #numbers = new Map<string, Map<string, number>>();
  readonly #scope: Scope | undefined;
  #last: { segment: Segment; numbers: Int32Array } | undefined;

  /** With a scope, only the functions that it selects are numbered. */
  constructor(scope?: Scope) {
    this.#scope = scope;
  }

  /** By site id. */
  numbersIn(segment: Segment): Int32Array {
    if (this.#last?.segment === segment) return this.#last.numbers;
    const { sites } = segment.dictionary();
    const selected = this.#scope?.selectsFunctions ? this.#scope.selection(segment).sites : undefined;
    const numbers = new Int32Array(sites.length).fill(NOT_SELECTED);
    sites.forEach((site, id) => {
      if (selected?.[id] === 0) return;
      let inFile = this.#numbers.get(site.file);
      if (!inFile) {
        inFile = new Map();
        this.#numbers.set(site.file, inFile);
      }
      numbers[id] = inFile.get(site.name) ?? this.labels.length;
      if (numbers[id] === this.labels.length) inFile.set(site.name, numbers[id]);
      this.labels[numbers[id]] = site;
    });
    this.#last = { segment, numbers };
    return numbers;
  }
}
