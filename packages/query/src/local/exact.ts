/**
 * Exact percentiles in flat memory. The histogram tells which bucket holds each rank, and a pass over the durations
 * then looks inside those buckets alone: it keeps their values if they are few, and narrows the bucket if not.
 */
import {
  BLOCK_ROWS,
  bucketOf,
  bucketStart,
  decodeDurations,
  decodeGroups,
  HAS_WEIGHTS,
  scratchBlock,
} from '@kronicler/store/format';
import { StoreError } from '@kronicler/store/reading';
import { functionKey } from '../filter.ts';
import type { Group, Grouping, Groups, Histogram } from '../source.ts';
import { bucketAtRank, rankOf } from '../statistics/percentiles.ts';
import { holdsSelectedPath } from './cover.ts';
import { sumGroups } from './groups.ts';
import type { Scope } from './scope.ts';

/** Numbers held for all the searches of one pass. */
const BUDGET = 4_000_000;

/** A search for the duration of rank `rank` among the `weight` of calls from `fromNs` up to `toNs`. */
interface Search {
  group: Group;
  slot: number;
  fromNs: number;
  toNs: number;
  rank: number;
  weight: number;
  /** Durations and weights in turn, when the calls are few. */
  values?: number[];
  /** Otherwise, the weight in each step of the range. */
  steps?: Float64Array;
  stepNs: number;
}

function see(searches: Search[], durationNs: number, weight: number): void {
  for (let i = 0; i < searches.length; i++) {
    const search = searches[i];
    if (durationNs < search.fromNs || durationNs >= search.toNs) continue;
    if (search.steps) search.steps[Math.floor((durationNs - search.fromNs) / search.stepNs)] += weight;
    else search.values?.push(durationNs, weight);
  }
}

const durations = new Float64Array(BLOCK_ROWS);
const chosen = new Uint32Array(BLOCK_ROWS);

function pass(scope: Scope, byFunction: Map<string, Search[]>): void {
  for (const segment of scope.segments) {
    const entries = segment.hasRows ? segment.catalog.blocks.filter((entry) => scope.mayUse(segment, entry)) : [];
    if (entries.length === 0) continue;
    const { sites, paths } = segment.dictionary();
    const selected = scope.selection(segment).paths;
    const byPath = paths.map(({ site }, id) => (selected[id] ? byFunction.get(functionKey(sites[site])) : undefined));
    // Amid damage, whole blocks are read, so that each is used or skipped just as it was for the histogram.
    const isSound = segment.damage.size === 0;
    for (const entry of entries) {
      if (isSound && scope.contains(entry) && !scope.testsRows && (entry.contents & HAS_WEIGHTS) === 0) {
        segment.attempt(entry, () => {
          const pages = segment.blockPages(entry, !scope.selectsFunctions);
          const groups = decodeGroups(pages, entry.rows);
          for (let group = 0; group < groups.count; group++) {
            const searches = selected[groups.paths[group]] === 1 ? byPath[groups.paths[group]] : undefined;
            if (!searches) continue;
            const count = decodeDurations(pages, groups, group, durations);
            for (let i = 0; i < count; i++) see(searches, durations[i], 1);
          }
        });
        continue;
      }
      const block = scratchBlock();
      if (!holdsSelectedPath(segment, entry, selected)) continue;
      if (!segment.readBlock(entry, block, { ids: false, details: false })) continue;
      const { path, durationNs, weight } = block.rows;
      for (let i = 0, count = scope.chooseRows(block, selected, chosen); i < count; i++) {
        const searches = byPath[path[chosen[i]]];
        if (searches) see(searches, durationNs[chosen[i]], weight[chosen[i]]);
      }
    }
  }
}

/** Narrows a search by what the pass saw. False if that is not what the histogram promised. */
function narrow(search: Search): boolean {
  const { steps, values = [], fromNs, stepNs } = search;
  const seen: [startNs: number, weight: number][] = [];
  if (steps) steps.forEach((weight, step) => void (weight > 0 && seen.push([fromNs + step * stepNs, weight])));
  for (let i = 0; i < values.length; i += 2) seen.push([values[i], values[i + 1]]);
  if (seen.reduce((sum, [, weight]) => sum + weight, 0) !== search.weight) return false;
  for (const [startNs, weight] of seen.sort((a, b) => a[0] - b[0])) {
    if (search.rank <= weight) {
      Object.assign(search, { fromNs: startNs, toNs: Math.min(search.toNs, startNs + (steps ? stepNs : 1)), weight });
      break;
    }
    search.rank -= weight;
  }
  return true;
}

function findPercentiles(scope: Scope, groups: Group[], permille: readonly number[]): boolean {
  let open: Search[] = [];
  for (const group of groups) {
    group.exactNs = permille.map(() => 0);
    for (const [slot, part] of group.weight > 0 ? permille.entries() : []) {
      const histogram = group.histogram as Histogram;
      const { bucket, rank } = bucketAtRank(histogram, rankOf(part, group.weight));
      const fromNs = Math.max(group.minNs, bucketStart(bucket));
      const toNs = Math.min(group.maxNs + 1, bucketStart(bucket + 1));
      if (bucketOf(fromNs) !== bucket) return false;
      open.push({ group, slot, fromNs, toNs, rank, weight: histogram.counts[bucket - histogram.first], stepNs: 1 });
    }
  }
  for (;;) {
    for (const { group, slot, fromNs } of open) (group.exactNs as number[])[slot] = fromNs;
    open = open.filter(({ fromNs, toNs }) => toNs - fromNs > 1);
    if (open.length === 0) return true;
    const share = Math.min(65_536, Math.max(16, Math.floor(BUDGET / open.length)));
    const byFunction = new Map<string, Search[]>();
    for (const search of open) {
      const widthNs = search.toNs - search.fromNs;
      const areFew = search.weight * 2 <= Math.min(share, widthNs);
      search.stepNs = Math.ceil(widthNs / share);
      search.values = areFew ? [] : undefined;
      search.steps = areFew ? undefined : new Float64Array(Math.ceil(widthNs / search.stepNs));
      const key = functionKey(search.group.function as NonNullable<Group['function']>);
      if (!byFunction.get(key)?.push(search)) byFunction.set(key, [search]);
    }
    pass(scope, byFunction);
    if (!open.every(narrow)) return false;
  }
}

export function exactGroups(scope: Scope, permille: readonly number[]): Groups {
  const grouping: Grouping = { byFunction: true, histograms: true };
  const damageMet = (): number => scope.segments.reduce((sum, { damage }) => sum + damage.size, 0);
  let result = sumGroups(scope, grouping, { rowsOnly: true });
  if (!findPercentiles(scope, result.groups, permille) || damageMet() > 0) {
    // The rollups hold calls whose rows are damaged, so count the sound rows instead.
    result = sumGroups(scope, grouping, { scanOnly: true });
    if (!findPercentiles(scope, result.groups, permille)) {
      throw new StoreError('The store changed on disk while exact percentiles were being read. Try again.');
    }
  }
  return { ...result, notices: scope.notices() };
}
