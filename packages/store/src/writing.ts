/** Writing to a store, importing into it, and pruning it. */
export { bytesOf, isRaw, overCap, type Retention, retentionOf, surveyFolder } from './upkeep/plan.ts';
export { clockMayHaveJumped, prune } from './upkeep/prune.ts';
export { type Dictionary, IdMap } from './writing/id-map.ts';
export { beginImport, type Import, type ImportedRun } from './writing/import.ts';
export { MergedDictionary } from './writing/merged-dictionary.ts';
export { createWriter, type WriterOptions } from './writing/writer.ts';
