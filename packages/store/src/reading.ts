/** Snapshots of a store, searches of its segments, and one set of ids for the names in them. */
export { EVERYTHING } from './format/block-decoder.ts';
export { findCallTrees, type TreeRoot } from './reading/call-trees.ts';
export { type BlockEntry, leavesOf, type RollupNode } from './reading/catalog.ts';
export { coverWithRollups, type Remainder, WHOLE_BLOCK } from './reading/cover.ts';
export { ExpiredCalls } from './reading/expired-calls.ts';
export { IdMap } from './reading/id-map.ts';
export { MergedDictionary } from './reading/merged-dictionary.ts';
export { type Snapshot, StoreReader, Vanished } from './reading/reader.ts';
export { checkRows } from './reading/rollup-check.ts';
export type { Segment } from './reading/segment.ts';
export { findSlowestRows, type SlowestSearch } from './reading/slowest-rows.ts';
export { finish } from './steps.ts';
export { StoreError } from './store-error.ts';
