/** Writing to a store, importing into it, and pruning it. */
export { createWriter, type WriterOptions } from './live-writer.ts';
export { bytesOf, isRaw, overCap, type Retention, retentionOf, surveyFolder } from './upkeep/plan.ts';
export { clockMayHaveJumped, prune } from './upkeep/prune.ts';
export { beginImport, type Import, type ImportedRun } from './writing/import.ts';
