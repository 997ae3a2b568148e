/** Covers what a filter asks for with the widest rollups that fit, and with rows where none does. Nothing is met twice. */
import {
  BLOCK_ROWS,
  type Block,
  decodeGroups,
  floorMs,
  HAS_WEIGHTS,
  scratchBlock,
  type Tally,
} from '@kronicler/store/format';
import {
  type BlockEntry,
  coverWithRollups,
  leavesOf,
  type Remainder,
  type RollupNode,
  type Segment,
  WHOLE_BLOCK,
} from '@kronicler/store/reading';
import type { Grouping } from '../source.ts';
import type { Scope } from './scope.ts';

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
    const { roots, blocks } = segment.catalog;
    const remainderOf = needsRows
      ? () => WHOLE_BLOCK
      : coverWithRollups(roots.values(), blocks, settler(scope, segment, coverer));
    if (!segment.hasRows) continue;
    for (const entry of blocks) {
      const wanted = remainderOf(entry);
      if (wanted && scope.mayUse(segment, entry)) scanBlock(scope, segment, entry, wanted, coverer);
    }
  }
}

function sliceAt({ slices }: Coverer, segment: Segment, stream: number, ms: number): Slice {
  if (slices === undefined) return undefined;
  if (typeof slices === 'string') return segment.stream(stream).run[slices === 'runs' ? 'id' : 'host'];
  return Math.floor((ms - slices.originMs) / slices.bucketMs) * slices.bucketMs + slices.originMs;
}

/** Adds the rollups that fit. In an archive, which has no rows to fall back on, the range is rounded to its leaves. */
function settler(scope: Scope, segment: Segment, coverer: Coverer): (node: RollupNode) => boolean {
  const add = (node: RollupNode, slice: Slice): boolean => {
    if (segment.damage.has(node.offset)) return false;
    if (segment.attempt(node, () => coverer.rollup(segment, node, slice))) return true;
    scope.isSpoilt = true;
    return false;
  };
  return (node) => {
    if (!scope.overlaps(node)) return true;
    const isMixed = node.stream === 0 && node.below.length > 0;
    if (!isMixed && !scope.hasStream(segment, node.stream)) return true;
    let fits = scope.contains(node);
    if (isMixed && typeof coverer.slices === 'string') fits = false;
    if (isMixed && fits && scope.selectsRuns)
      fits = leavesOf([node]).every(({ stream }) => scope.hasStream(segment, stream));
    const at = (ms: number): Slice => sliceAt(coverer, segment, node.stream, ms);
    fits &&= at(node.minMs) === at(node.maxMs);
    if (fits) return add(node, at(node.minMs));
    if (segment.hasRows || node.below.length > 0) return false;
    scope.rounded = true;
    const middle = Math.floor((node.minMs + node.maxMs) / 2);
    if (scope.containsMs(middle)) add(node, at(middle));
    return true;
  };
}

function scanBlock(scope: Scope, segment: Segment, entry: BlockEntry, wanted: Remainder, coverer: Coverer): void {
  // The rows of sampled callees correct their callers' self time, so they are wanted whatever function they are of.
  const narrows = scope.selectsFunctions && !coverer.allFunctions && (entry.contents & HAS_WEIGHTS) === 0;
  const paths = narrows ? scope.selection(segment).paths : undefined;
  if (paths && entry.tallies === 0 && !holdsSelectedPath(segment, entry, paths)) return;
  const block = scratchBlock();
  if (!segment.readBlock(entry, block, { ids: false, details: coverer.details === true })) return;
  const { baseMs, rows } = block;
  const { startNs } = rows;
  const at = (ms: number): Slice => sliceAt(coverer, segment, entry.stream, ms);

  let count = scope.chooseRows(block, paths, chosen);
  if (wanted !== WHOLE_BLOCK) count = keepWanted(block, count, wanted);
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
    if (scope.containsMs(tally.ms) && wanted.has(tally.ms)) coverer.tally(segment, tally, at(tally.ms));
  }
}

/** Narrows `chosen`. Neighbouring rows mostly share a window, so a row is tested only when it leaves the last one. */
function keepWanted({ baseMs, rows }: Block, count: number, { widthMs, has }: Remainder): number {
  const { startNs } = rows;
  let kept = 0;
  for (let i = 0; i < count; ) {
    const ms = baseMs + floorMs(startNs[chosen[i]]);
    const fromNs = (Math.floor(ms / widthMs) * widthMs - baseMs) * 1e6;
    const toNs = fromNs + widthMs * 1e6;
    const begin = i++;
    while (i < count && startNs[chosen[i]] >= fromNs && startNs[chosen[i]] < toNs) i++;
    if (has(ms)) for (let at = begin; at < i; at++) chosen[kept++] = chosen[at];
  }
  return kept;
}
