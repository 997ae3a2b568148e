/** Rewrites segments as one that has their rollups, at a given coarseness, and of their rows only the slowest calls. */
import { floorMs } from '../format/block.ts';
import { EVERYTHING } from '../format/block-decoder.ts';
import { LEVEL_MS, type Losses } from '../format/heads.ts';
import { findCallTrees, LEAST_KEPT_CALLEES, type TreeRoot } from '../reading/call-trees.ts';
import { type BlockEntry, leavesOf, type RollupNode } from '../reading/catalog.ts';
import { isSound } from '../reading/rollup-check.ts';
import type { Segment } from '../reading/segment.ts';
import { findSlowestRows } from '../reading/slowest-rows.ts';
import { spanOf, sumInSteps } from '../rollups/parents.ts';
import type { Addend } from '../rollups/rollup.ts';
import { copyExtents } from './extents.ts';
import type { Packer } from './packer.ts';

/** Each function keeps its ten slowest calls, and each of those 200 calls inside it, as far as these totals allow. */
const KEPT_CALLS = 10_000;
const KEPT_CALLEES = 100_000;
const KEPT_STALLS = 1000;
const share = (total: number, among: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.floor(total / among)));

/** False if some of a segment's rows are in no sound rollup. It must then be repacked before they expire. */
export function* isFullyRolledUp(segment: Segment): Generator<void, boolean> {
  if (!segment.hasRows) return true;
  if (!segment.catalog.blocks.every(({ covered }) => covered)) return false;
  for (const leaf of leavesOf(segment.catalog.roots.values())) {
    if (!isSound(segment, leaf)) return false;
    yield;
  }
  return true;
}

interface Part {
  segment: Segment;
  node: RollupNode;
  length: number;
}

/** Returns how many rollups were lost to damage. */
function* copyRollups(segments: Segment[], packer: Packer, level: number, fromMs: number): Generator<void, number> {
  const windows = new Map<string, Part[]>();
  let lost = 0;
  for (const segment of segments) {
    const visit = (node: RollupNode): void => {
      if (node.maxMs < fromMs) return;
      const isLeaf = node.below.length === 0;
      const suits = isLeaf || (node.stream !== 0 && node.level <= level && node.minMs >= fromMs);
      if (suits && isSound(segment, node)) {
        const to = Math.max(level, node.level);
        const key = `${segment.stream(node.stream).id} ${to} ${Math.floor(node.minMs / LEVEL_MS[to])}`;
        const part = { segment, node, length: node.length };
        if (!windows.get(key)?.push(part)) windows.set(key, [part]);
      } else if (isLeaf) lost++;
      else node.below.forEach(visit);
    };
    for (const root of segment.catalog.roots.values()) {
      visit(root);
      yield;
    }
  }
  const open = ({ segment, node }: Part): Addend => {
    const ids = packer.idsOf(segment);
    return { pages: segment.rollupPages(node, true), site: (id) => ids.site(id), path: (id) => ids.path(id) };
  };
  for (const parts of windows.values()) {
    const { segment, node } = parts[0];
    const stream = packer.output.stream(segment.stream(node.stream));
    const nodes = parts.map((part) => part.node);
    packer.output.addRollup(spanOf(nodes, Math.max(level, node.level), stream), yield* sumInSteps(parts, open));
    packer.output.commitIfLarge();
    yield;
  }
  return lost;
}

type RowPlace = { entry: BlockEntry; row: number };

function* copySlowestCalls(segments: Segment[], packer: Packer, fromMs: number): Generator<void> {
  const block = packer.input;
  const numbers = new Map<string, number>();
  const functions = new Map<Segment, Int32Array>();
  for (const segment of segments) {
    const { sites } = segment.dictionary();
    const inSegment = new Int32Array(sites.length);
    sites.forEach(({ file, name }, id) => {
      const key = `${file.length} ${file}${name}`;
      inSegment[id] = numbers.get(key) ?? numbers.size;
      numbers.set(key, inSegment[id]);
    });
    functions.set(segment, inSegment);
    yield;
  }
  const roots = yield* findSlowestRows<TreeRoot<RowPlace> & RowPlace>(segments, {
    limit: Number.POSITIVE_INFINITY,
    perFunction: share(KEPT_CALLS, numbers.size, 1, 10),
    block,
    wants: (_segment, entry) => entry.maxMs >= fromMs,
    functionsIn: (segment) => functions.get(segment) as Int32Array,
    take(segment, entry, row) {
      const { id, startNs, durationNs } = block.rows;
      const minMs = block.baseMs + floorMs(startNs[row]);
      const maxMs = block.baseMs + floorMs(startNs[row] + durationNs[row]);
      return { stream: segment.stream(entry.stream).id, id: id[row], minMs, maxMs, inside: [], omitted: 0, entry, row };
    },
  });
  const treeSize = share(KEPT_CALLEES, roots.length, LEAST_KEPT_CALLEES, 200);
  yield* findCallTrees(segments, roots, treeSize, block, (_segment, entry, row) => ({ entry, row }));

  const kept = new Map<BlockEntry, Set<number>>();
  for (const root of roots) {
    if (root.minMs < fromMs) continue;
    for (const { entry, row } of [root, ...root.inside])
      kept.set(entry, (kept.get(entry) ?? new Set<number>()).add(row));
  }
  for (const segment of segments) {
    for (const entry of segment.catalog.blocks) {
      const rows = kept.get(entry);
      if (!rows || !segment.readBlock(entry, block, EVERYTHING)) continue;
      packer.copyRows(segment, entry, (row) => rows.has(row));
      yield;
    }
  }
  packer.endBlock();
}

/** Leaves out rollups that ended before `fromMs`. Returns what was lost, to damage or to the bound on stalls. */
export function* archive(segments: Segment[], packer: Packer, level: number, fromMs: number): Generator<void, Losses> {
  const lost = yield* copyRollups(segments, packer, level, fromMs);
  copyExtents(segments, packer.output, fromMs);
  yield* copySlowestCalls(segments, packer, fromMs);
  const stalls = segments
    .flatMap((segment) => [...segment.catalog.stalls.values()].map((stall) => ({ segment, stall })))
    .filter(({ stall }) => Number(stall.startNs / 1_000_000n) >= fromMs)
    .sort((a, b) => b.stall.heldNs - a.stall.heldNs);
  for (const { segment, stall } of stalls.slice(0, KEPT_STALLS)) packer.copyStall(segment, stall);
  return {
    lostFrames: segments.reduce((sum, { catalog }) => sum + catalog.damage.size, lost),
    expiredStalls: Math.max(0, stalls.length - KEPT_STALLS),
  };
}
