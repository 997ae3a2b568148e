/** An import that would not fit in the heap is refused, since running out aborts the process with no useful word. */
import { getHeapStatistics } from 'node:v8';

/** For each of the two things that grow: the names that are held, and a row group of Parquet. */
export const HEAP_SHARE_BYTES: number = getHeapStatistics().heap_size_limit / 3;

export const MORE_MEMORY = 'raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES';

/** Of one entry in a map, with what it points to. */
const ENTRY_BYTES = 200;

/** Counts the names, runs and call paths that are held until the import ends. */
export class NameBudget {
  #bytes = 0;

  /** Throws a `RangeError` once they are too many. */
  spend(text: string, entries = 1): void {
    this.#bytes += text.length * 2 + entries * ENTRY_BYTES;
    if (this.#bytes <= HEAP_SHARE_BYTES) return;
    throw new RangeError(
      `there are more distinct names, callers and runs than fit in memory. Import the file in parts, or ${MORE_MEMORY}.`,
    );
  }
}
