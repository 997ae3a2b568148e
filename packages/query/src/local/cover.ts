/** Covers what a filter asks for with the widest rollups that fit, and with rows where none does. Nothing is met twice. */
import {
  BLOCK_ROWS,
  type Block,
  decodeGroups,
  floorMs,
  HAS_WEIGHTS,
  LEVEL_MS,
  type Tally,
} from '@kronicler/store/format';
import type { Segment } from '@kronicler/store/reading';
import { type BlockEntry, leavesOf, type RollupNode } from '@kronicler/store/reading';
import type { Grouping } from '../source.ts';
import { type Scope, scratchBlock } from './scope.ts';

export type Slice = number | string | undefined;

export interface Coverer {
  slices?: Grouping['slices'];
  /** Leaves out calls whose rows have expired. */
  rowsOnly?: boolean;
  /** Uses no rollup. */
  scanOnly?: boolean;
  /** Is given the rows of every function, whichever the filter selects. */
  allFunctions?: boolean;
  details?: boolean;
  /** Throws `Damage` if the rollup is unsound, and the whole question is then asked again without it. */
  rollup(segment: Segment, node: RollupNode, slice: Slice): void;
  /** The rows `chosen[from]` to `chosen[to - 1]`, in rising order. Some may be of functions that are not selected. */
  rows(segment: Segment, block: Block, chosen: Uint32Array, from: number, to: number, slice: Slice): void;
  tally(segment: Segment, tally: Tally, slice: Slice): void;
}

const chosen = new Uint32Array(BLOCK_ROWS);
const sorted = new Uint32Array(BLOCK_ROWS);

/** Reads only a block's list of paths. True if in doubt, so that damage is met and reported where the block is read. */
export function holdsSelectedPath(segment: Segment, entry: BlockEntry, paths: Uint8Array): boolean {
  let holds = true;
  if (entry.rows < 256) return holds;
  segment.attempt(entry, () => {
    const groups = decodeGroups(segment.blockPages(entry), entry.rows);
    holds = groups.paths.subarray(0, groups.count).some((path) => paths[path] === 1);
  });
  return holds;
}

export function cover(scope: Scope, coverer: Coverer): void {
  for (const segment of scope.segments) {
    const needsRows = scope.testsRows || coverer.scanOnly;
    if (!segment.hasRows && (needsRows || coverer.rowsOnly)) continue;
    const windows = needsRows ? undefined : useRollups(scope, segment, coverer);
    if (!segment.hasRows) continue;
    for (const entry of segment.catalog.blocks) {
      const wanted = windows && entry.covered ? windows.get(entry) : 'all';
      if (wanted && scope.mayUse(segment, entry)) scanBlock(scope, segment, entry, wanted, coverer);
    }
  }
}

function sliceAt({ slices }: Coverer, segment: Segment, stream: number, ms: number): Slice {
  if (slices === undefined) return undefined;
  if (typeof slices === 'string') return segment.stream(stream).run[slices === 'runs' ? 'id' : 'host'];
  return Math.floor((ms - slices.originMs) / slices.bucketMs) * slices.bucketMs + slices.originMs;
}

/** Returns, for each block that must be scanned, the leaves whose rows are wanted from it. */
function useRollups(scope: Scope, segment: Segment, coverer: Coverer): Map<BlockEntry, RollupNode[]> {
  const windows = new Map<BlockEntry, RollupNode[]>();
  const add = (node: RollupNode, slice: Slice): boolean => {
    if (segment.damage.has(node.offset)) return false;
    if (segment.attempt(node, () => coverer.rollup(segment, node, slice))) return true;
    scope.isSpoilt = true;
    return false;
  };
  const visit = (node: RollupNode): void => {
    if (!scope.overlaps(node)) return;
    const isMixed = node.stream === 0 && node.below.length > 0;
    if (!isMixed && !scope.hasStream(segment, node.stream)) return;
    let fits = scope.contains(node);
    if (isMixed && typeof coverer.slices === 'string') fits = false;
    if (isMixed && fits && scope.selectsRuns)
      fits = leavesOf([node]).every(({ stream }) => scope.hasStream(segment, stream));
    const at = (ms: number): Slice => sliceAt(coverer, segment, node.stream, ms);
    fits &&= at(node.minMs) === at(node.maxMs);
    if (fits && add(node, at(node.minMs))) return;

    for (const child of node.below) visit(child);
    if (node.below.length > 0) return;
    if (segment.hasRows) {
      for (const entry of segment.catalog.blocks.slice(node.firstBlock, node.endBlock)) {
        if (entry.maxMs < node.minMs || entry.minMs > node.maxMs) continue;
        if (!windows.get(entry)?.push(node)) windows.set(entry, [node]);
      }
    } else if (!fits) {
      scope.rounded = true;
      const middle = Math.floor((node.minMs + node.maxMs) / 2);
      if (scope.containsMs(middle)) add(node, at(middle));
    }
  };
  for (const root of segment.catalog.roots.values()) visit(root);
  return windows;
}

function scanBlock(
  scope: Scope,
  segment: Segment,
  entry: BlockEntry,
  wanted: RollupNode[] | 'all',
  coverer: Coverer,
): void {
  // The rows of sampled callees correct their callers' self time, so they are wanted whatever function they are of.
  const narrows = scope.selectsFunctions && !coverer.allFunctions && (entry.contents & HAS_WEIGHTS) === 0;
  const paths = narrows ? scope.selection(segment).paths : undefined;
  if (paths && entry.tallies === 0 && !holdsSelectedPath(segment, entry, paths)) return;
  const block = scratchBlock();
  if (!segment.readBlock(entry, block, { ids: false, details: coverer.details === true })) return;
  const { baseMs, rows } = block;
  const { startNs } = rows;
  const at = (ms: number): Slice => sliceAt(coverer, segment, entry.stream, ms);
  const isWanted = windowTest(wanted);

  let count = scope.chooseRows(block, paths, chosen);
  if (wanted !== 'all' && !wanted.some(({ minMs, maxMs }) => minMs <= entry.minMs && entry.maxMs <= maxMs)) {
    count = keepWanted(block, count, LEVEL_MS[wanted[0].level], isWanted);
  }
  if (at(entry.minMs) === at(entry.maxMs)) {
    if (count > 0) coverer.rows(segment, block, chosen, 0, count, at(entry.minMs));
  } else {
    const sliceOf = (i: number): Slice => at(baseMs + floorMs(startNs[chosen[i]]));
    const ends = new Map<Slice, { size: number; next: number }>();
    for (let i = 0; i < count; i++) {
      const end = ends.get(sliceOf(i));
      if (end) end.size++;
      else ends.set(sliceOf(i), { size: 1, next: 0 });
    }
    let taken = 0;
    for (const end of ends.values()) {
      end.next = taken;
      taken += end.size;
    }
    for (let i = 0; i < count; i++) sorted[(ends.get(sliceOf(i)) as { next: number }).next++] = chosen[i];
    for (const [slice, { size, next }] of ends) coverer.rows(segment, block, sorted, next - size, next, slice);
  }
  if (scope.testsRows) return;
  for (const tally of block.tallies) {
    if (scope.containsMs(tally.ms) && isWanted(tally.ms)) coverer.tally(segment, tally, at(tally.ms));
  }
}

/** Narrows `chosen`. Neighbouring rows mostly share a window, so a row is tested only when it leaves the last one. */
function keepWanted(
  { baseMs, rows }: Block,
  count: number,
  widthMs: number,
  isWanted: (ms: number) => boolean,
): number {
  const { startNs } = rows;
  let kept = 0;
  for (let i = 0; i < count; ) {
    const ms = baseMs + floorMs(startNs[chosen[i]]);
    const fromNs = (Math.floor(ms / widthMs) * widthMs - baseMs) * 1e6;
    const toNs = fromNs + widthMs * 1e6;
    const begin = i++;
    while (i < count && startNs[chosen[i]] >= fromNs && startNs[chosen[i]] < toNs) i++;
    if (isWanted(ms)) for (let at = begin; at < i; at++) chosen[kept++] = chosen[at];
  }
  return kept;
}

/** Sibling leaves have one level, and each its own window of it. */
function windowTest(wanted: RollupNode[] | 'all'): (ms: number) => boolean {
  if (wanted === 'all') return () => true;
  const widthMs = LEVEL_MS[wanted[0].level];
  const windows = new Set(wanted.map(({ minMs }) => Math.floor(minMs / widthMs)));
  return (ms) => windows.has(Math.floor(ms / widthMs));
}
