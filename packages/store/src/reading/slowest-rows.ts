/** Finds the slowest rows, reading as few blocks as it can. Readers show them, and retention keeps them. */
import type { Block } from '../format/block.ts';
import { decodeDurations, decodeGroups, EVERYTHING } from '../format/block-decoder.ts';
import { BLOCK_ROWS } from '../format/heads.ts';
import type { BlockEntry } from './catalog.ts';
import type { Segment } from './segment.ts';

export interface SlowestSearch<T> {
  limit: number;
  perFunction: number;
  /** `take` and `choose` see their rows here. */
  block: Block;
  wants(segment: Segment, entry: BlockEntry): boolean;
  /** By site id: a number that is the same for one function in every segment, or -1 to leave the site out. */
  functionsIn(segment: Segment): Int32Array;
  /** Lists the rows that may be taken, and returns how many. All may, without it. */
  choose?(chosen: Uint32Array, segment: Segment, entry: BlockEntry): number;
  take(segment: Segment, entry: BlockEntry, row: number): T;
}

const durations = new Float64Array(BLOCK_ROWS);
const chosen = new Uint32Array(BLOCK_ROWS);

/** Slowest first. It yields after each block. */
export function* findSlowestRows<T>(segments: Segment[], search: SlowestSearch<T>): Generator<void, T[]> {
  const { limit, perFunction, block } = search;
  let best: { value: T; function: number; durationNs: number }[] = [];
  let capacity = 64;
  /** A row must be longer than this, and than its function's floor, to matter. */
  let floorNs = -1;
  const floors: number[] = [];

  const prune = (): void => {
    const counts = new Map<number, number>();
    best = best
      .sort((a, b) => b.durationNs - a.durationNs)
      .filter((row) => {
        const count = (counts.get(row.function) ?? 0) + 1;
        counts.set(row.function, count);
        if (count === perFunction) floors[row.function] = row.durationNs;
        return count <= perFunction;
      })
      .slice(0, limit);
    if (best.length === limit) floorNs = best[limit - 1].durationNs;
    capacity = Math.max(64, best.length * 2);
  };

  const work = segments.map((segment) => {
    const entries = segment.catalog.blocks.filter((entry) => entry.rows > 0 && search.wants(segment, entry));
    return { segment, entries: entries.sort((a, b) => b.maxDurationNs - a.maxDurationNs) };
  });
  work.sort((a, b) => (b.entries[0]?.maxDurationNs ?? 0) - (a.entries[0]?.maxDurationNs ?? 0));
  for (const { segment, entries } of limit > 0 && perFunction > 0 ? work : []) {
    for (const entry of entries) {
      if (entry.maxDurationNs <= floorNs) break;
      const { paths } = segment.dictionary();
      const functions = search.functionsIn(segment);
      const floorOf = (path: number): number => {
        const number = paths[path] ? functions[paths[path].site] : -1;
        return number < 0 ? Number.POSITIVE_INFINITY : Math.max(floorNs, floors[number] ?? -1);
      };
      if (!mayHoldLonger(segment, entry, floorOf) || !segment.readBlock(entry, block, EVERYTHING)) continue;
      const { path, durationNs } = block.rows;
      for (let i = 0, count = search.choose?.(chosen, segment, entry) ?? entry.rows; i < count; i++) {
        const row = search.choose ? chosen[i] : i;
        if (durationNs[row] <= floorNs || durationNs[row] <= floorOf(path[row])) continue;
        const value = search.take(segment, entry, row);
        if (best.push({ value, function: functions[paths[path[row]].site], durationNs: durationNs[row] }) >= capacity)
          prune();
      }
      if (best.length >= limit) prune();
      yield;
    }
  }
  prune();
  return best.map(({ value }) => value);
}

/** Looks at the durations alone, which is a fraction of the work of reading the block. */
function mayHoldLonger(segment: Segment, entry: BlockEntry, floorOf: (path: number) => number): boolean {
  let found = entry.rows < 256;
  if (found) return found;
  segment.attempt(entry, () => {
    const pages = segment.blockPages(entry);
    const groups = decodeGroups(pages, entry.rows);
    for (let group = 0; group < groups.count && !found; group++) {
      const floorNs = floorOf(groups.paths[group]);
      if (floorNs >= entry.maxDurationNs) continue;
      for (let i = decodeDurations(pages, groups, group, durations) - 1; i >= 0; i--) found ||= durations[i] > floorNs;
    }
  });
  return found;
}
