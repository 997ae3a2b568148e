/** Snapshots of a store, and searches of its segments. */
export { errorCode, randomId } from './folder.ts';
export { findCallTrees, type TreeRoot } from './reading/call-trees.ts';
export { type BlockEntry, leavesOf, type RollupNode } from './reading/catalog.ts';
export { ExpiredCalls } from './reading/expired-calls.ts';
export { type Snapshot, StoreReader, Vanished } from './reading/reader.ts';
export { Segment } from './reading/segment.ts';
export { findSlowestRows } from './reading/slowest-rows.ts';
export { finish } from './steps.ts';
export { StoreError } from './store-error.ts';
