/** An edit to a syntax tree, in words that fit Babel's and TypeScript's alike. */
import type { Template } from './template.ts';

/** What an edit can be aimed at. A suspension is an `await` or `yield` expression. */
export type Target = 'function' | 'statement' | 'suspension' | 'decorator' | 'specifier';

/** `StepEdit` describes those that it shares. */
export type Action =
  /** As for a step, or of a function's body. Statements that end by `from` stay before the template. */
  | { action: 'content'; template: Template; from?: number }
  | { action: 'wrap' | 'operand' | 'replace'; template: Template }
  /** The template takes the place of a function declaration, and holds it as an anonymous expression. */
  | { action: 'hoist'; template: Template }
  | { action: 'resources'; templates: Template[] }
  | { action: 'loop-constant' }
  | { action: 'remove' };

/**
 * Its node is the innermost target that ends at `end` and starts no later than `anchor`. Parsers agree on where a node
 * ends, but not on whether it starts before its modifiers and parentheses.
 */
export type TreeEdit = { target: Target; anchor: number; end: number } & Action;

/** Hands each edit to its node, as a walk offers the nodes of a tree from the inside out. */
export class PendingEdits {
  readonly #byEnd = new Map<number, TreeEdit[]>();
  readonly #ends: number[];
  #unclaimed: number;

  /** Of two edits to one node, the earlier is the outer. */
  constructor(edits: TreeEdit[]) {
    for (const edit of edits.toReversed()) {
      const sameEnd = this.#byEnd.get(edit.end);
      if (sameEnd) sameEnd.push(edit);
      else this.#byEnd.set(edit.end, [edit]);
    }
    this.#ends = [...this.#byEnd.keys()].sort((a, b) => a - b);
    this.#unclaimed = edits.filter(({ action }) => action !== 'remove').length;
  }

  /** False if the tree is not that of the planned text. What was to be removed may be gone already. */
  get allClaimed(): boolean {
    return this.#unclaimed === 0;
  }

  endsAt(end: number): boolean {
    return this.#byEnd.has(end);
  }

  /** Whether the span can hold an edit's node. */
  fallsWithin(start: number, end: number): boolean {
    let low = 0;
    let high = this.#ends.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#ends[middle] <= start) low = middle + 1;
      else high = middle;
    }
    return low < this.#ends.length && this.#ends[low] <= end;
  }

  /** The edits of a node, in the order to apply them. */
  claim(targets: Target[], start: number, end: number): TreeEdit[] {
    const claimed: TreeEdit[] = [];
    const left: TreeEdit[] = [];
    for (const edit of this.#byEnd.get(end) ?? []) {
      (start <= edit.anchor && targets.includes(edit.target) ? claimed : left).push(edit);
    }
    this.#byEnd.set(end, left);
    for (const { action } of claimed) if (action !== 'remove') this.#unclaimed--;
    return claimed;
  }
}
