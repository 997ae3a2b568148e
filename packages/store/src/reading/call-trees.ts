/** Finds the calls made inside given calls. Readers show them, and retention keeps them. */
import { type Block, floorMs } from '../format/block.ts';
import { EVERYTHING } from '../format/block-decoder.ts';
import type { BlockEntry } from './catalog.ts';
import type { Segment } from './segment.ts';

/** A call whose callees are wanted. `T` is whatever the caller makes of a row. */
export interface TreeRoot<T> {
  /** The id of its stream. */
  stream: string;
  id: number;
  /** The milliseconds in which it began and ended. */
  minMs: number;
  maxMs: number;
  /** Filled in: the longest calls inside it, each with its caller, and how many others were seen. */
  inside: T[];
  omitted: number;
  /** Set if there may be others that were not seen. */
  partial?: true;
}

interface Member<T> {
  value: T;
  id: number;
  parentId: number;
  durationNs: number;
}

interface Growing<T> {
  root: TreeRoot<T>;
  members: Member<T>[];
  /** Calls no longer than this were pushed out before, so need not be kept now. */
  floorNs: number;
  seen: number;
  /** Some of its time lies in an archive. */
  isArchived: boolean;
}

/** Past this many calls in all, only the callees of calls that are kept are looked for. */
const MAX_TRACKED_CALLS = 300_000;
/** A call that lasted the whole run is searched in the blocks with the longest calls, up to this many rows. */
const MAX_ROWS_SEARCHED = 500_000;
const MAX_PASSES = 4;
/** Retention keeps at least this many of the calls inside a slow one, so a smaller tree has lost none to that bound. */
export const LEAST_KEPT_CALLEES = 10;

function trim<T>(tree: Growing<T>, size: number): void {
  if (tree.members.length <= size) return;
  // The sort is stable and callers were added before their callees, so a tie never puts the callee first.
  tree.members.sort((a, b) => b.durationNs - a.durationNs);
  tree.floorNs = tree.members[size].durationNs;
  tree.members.length = size;
}

/** The members that can be reached from the root through other members. */
function connected<T>({ root, members }: Growing<T>): T[] {
  const byParent = new Map<number, Member<T>[]>();
  for (const member of members)
    if (!byParent.get(member.parentId)?.push(member)) byParent.set(member.parentId, [member]);
  const reached: T[] = [];
  for (const ids = [root.id]; ids.length > 0; ) {
    const id = ids.pop() as number;
    for (const member of byParent.get(id) ?? []) {
      reached.push(member.value);
      ids.push(member.id);
    }
    byParent.delete(id);
  }
  return reached;
}

interface Visit {
  segment: Segment;
  entry: BlockEntry;
  wanted: boolean;
}

/** Marks the blocks in which a root's callees may have begun. */
function markBlocks<T>(visits: Visit[], tree: Growing<T>): void {
  const { minMs, maxMs } = tree.root;
  const near = visits.filter(({ entry }) => minMs <= entry.maxMs && entry.minMs <= maxMs);
  tree.isArchived = near.some(({ segment }) => !segment.hasRows);
  let rows = 0;
  for (const visit of near.sort((a, b) => b.entry.maxDurationNs - a.entry.maxDurationNs)) {
    if (rows >= MAX_ROWS_SEARCHED) {
      tree.root.partial = true;
      return;
    }
    visit.wanted = true;
    rows += visit.entry.rows;
  }
}

/**
 * Fills each root's tree with at most `size` calls. A callee began while the root was running, which also tells apart
 * calls whose ids are equal because ids have wrapped. `take` is given a row of `block`. It yields after each block.
 */
export function* findCallTrees<T>(
  segments: Segment[],
  roots: TreeRoot<T>[],
  size: number,
  block: Block,
  take: (segment: Segment, entry: BlockEntry, row: number) => T,
): Generator<void> {
  const streams = new Map<string, { trees: Growing<T>[]; visits: Visit[] }>();
  for (const root of roots) {
    if (root.id === 0) continue;
    const tree = { root, members: [], floorNs: -1, seen: 0, isArchived: false };
    if (!streams.get(root.stream)?.trees.push(tree)) streams.set(root.stream, { trees: [tree], visits: [] });
  }
  for (const segment of segments) {
    for (const entry of segment.catalog.blocks) {
      if (entry.rows > 0) streams.get(segment.stream(entry.stream).id)?.visits.push({ segment, entry, wanted: false });
    }
  }

  for (const { trees, visits } of streams.values()) {
    /** By call id: the trees that it is in. */
    const owners = new Map<number, Growing<T>[]>();
    const own = (id: number, tree: Growing<T>): void => void (owners.get(id)?.push(tree) ?? owners.set(id, [tree]));
    for (const [index, tree] of trees.entries()) {
      own(tree.root.id, tree);
      markBlocks(visits, tree);
      if (index % 256 === 255) yield;
    }
    // Rows are in the order in which calls ended, so going backwards meets callers first. Only a call that waited can
    // outlive its caller. It is met too early, and is found by going over the blocks again.
    const backwards = visits.filter(({ wanted }) => wanted).reverse();
    let mayHaveMissed = false;
    for (let pass = 0, again = true; again && pass < MAX_PASSES; pass++) {
      const before = owners.size;
      let anyWaited = false;
      for (const { segment, entry } of backwards) {
        if (!segment.readBlock(entry, block, EVERYTHING)) {
          for (const { root } of trees) if (root.minMs <= entry.maxMs && entry.minMs <= root.maxMs) root.partial = true;
          continue;
        }
        const { count, id, parentId, startNs, durationNs, selfNs, busyNs } = block.rows;
        for (let row = count - 1; row >= 0; row--) {
          if (parentId[row] === 0 || id[row] === 0) continue;
          const callers = owners.get(parentId[row]);
          anyWaited ||= !callers && busyNs[row] < durationNs[row];
          if (!callers) continue;
          const ms = block.baseMs + floorMs(startNs[row]);
          let value: T | undefined;
          for (const tree of callers) {
            if (ms < tree.root.minMs || ms > tree.root.maxMs || owners.get(id[row])?.includes(tree)) continue;
            const isKept = durationNs[row] > tree.floorNs;
            tree.seen++;
            if (isKept || owners.size < MAX_TRACKED_CALLS) own(id[row], tree);
            else if (selfNs[row] < durationNs[row]) tree.root.partial = true;
            if (!isKept) continue;
            value ??= take(segment, entry, row);
            tree.members.push({ value, id: id[row], parentId: parentId[row], durationNs: durationNs[row] });
            if (tree.members.length > size * 2) trim(tree, size);
          }
        }
        yield;
      }
      mayHaveMissed = anyWaited && owners.size > before;
      again = mayHaveMissed && owners.size < MAX_TRACKED_CALLS;
    }
    for (const tree of trees) {
      trim(tree, size);
      tree.root.inside = connected(tree);
      tree.root.omitted = tree.seen - tree.root.inside.length;
      if (mayHaveMissed || (tree.isArchived && tree.seen >= LEAST_KEPT_CALLEES)) tree.root.partial = true;
    }
  }
}
