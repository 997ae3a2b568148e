/** Which functions had calls at a time whose rows have expired. Rollups tell no more than that. */

import { DAY_LEVEL, LEVEL_MS, MINUTE_LEVEL } from '../format/heads.ts';
import { SITES_PAGE } from '../format/pages.ts';
import { forEachCell } from '../rollups/rollup.ts';
import type { Run } from '../rows.ts';
import { leavesOf, type RollupNode } from './catalog.ts';
import type { Segment } from './segment.ts';

/** Minutes whose rollups are remembered, with their names. */
const MAX_REMEMBERED = 256;

interface Leaf {
  segment: Segment;
  node: RollupNode;
}

export class ExpiredCalls {
  readonly #byDay = new Map<number, Leaf[]>();
  readonly #byMinute = new Map<number, Leaf[]>();
  readonly #names = new Map<RollupNode, Set<string>>();

  /** The segments must stay open while it is in use. */
  constructor(segments: readonly Segment[]) {
    for (const segment of segments) {
      if (segment.hasRows) continue;
      for (const node of leavesOf(segment.catalog.roots.values())) {
        const day = Math.floor(node.minMs / LEVEL_MS[DAY_LEVEL]);
        if (!this.#byDay.get(day)?.push({ segment, node })) this.#byDay.set(day, [{ segment, node }]);
      }
    }
  }

  /** Whether a rollup of a run that `fits` spans this millisecond, and counts a function of this name. */
  mayHold(name: string, ms: number, fits: (run: Run) => boolean): boolean {
    return this.#leavesAround(ms).some(
      (leaf) =>
        leaf.node.minMs <= ms &&
        ms <= leaf.node.maxMs &&
        fits(leaf.segment.stream(leaf.node.stream).run) &&
        this.#namesIn(leaf).has(name),
    );
  }

  #leavesAround(ms: number): Leaf[] {
    const ofDay = this.#byDay.get(Math.floor(ms / LEVEL_MS[DAY_LEVEL]));
    if (!ofDay) return [];
    const fromMs = Math.floor(ms / LEVEL_MS[MINUTE_LEVEL]) * LEVEL_MS[MINUTE_LEVEL];
    let leaves = this.#byMinute.get(fromMs);
    if (!leaves) {
      if (this.#byMinute.size >= MAX_REMEMBERED) for (const known of [this.#byMinute, this.#names]) known.clear();
      leaves = ofDay.filter(({ node }) => node.maxMs >= fromMs && node.minMs < fromMs + LEVEL_MS[MINUTE_LEVEL]);
      this.#byMinute.set(fromMs, leaves);
    }
    return leaves;
  }

  #namesIn({ segment, node }: Leaf): Set<string> {
    const known = this.#names.get(node);
    if (known) return known;
    const names = new Set<string>();
    segment.attempt(node, () => {
      const { sites } = segment.dictionary();
      forEachCell(segment.rollupPages(node), SITES_PAGE, (site) => {
        if (sites[site]) names.add(sites[site].name);
      });
    });
    this.#names.set(node, names);
    return names;
  }
}
