/** The bytes of blocks and rollups, and the cells and histograms that they hold. */
export {
  type Block,
  copyRow,
  createBlock,
  createRows,
  floorMs,
  scratchBlock,
  type Tally,
  withRoom,
} from './format/block.ts';
export { decodeDurations, decodeGroups } from './format/block-decoder.ts';
export {
  type Cursor,
  createSink,
  cursorOver,
  Damage,
  putText,
  putVarint,
  reserve,
  type Sink,
  skip,
  takeText,
  takeVarint,
  written,
} from './format/bytes.ts';
export {
  BLOCK_ROWS,
  DAY_LEVEL,
  HAS_DETAILS,
  HAS_FAILED_ROWS,
  HAS_WEIGHTS,
  HOUR_LEVEL,
  LEVEL_MS,
  MINUTE_LEVEL,
  type StallHead,
  type Stream,
} from './format/heads.ts';
export { HISTOGRAMS_PAGE, PATHS_PAGE, type Pages, pagesOf, SITES_PAGE } from './format/pages.ts';
export {
  addCell,
  CELL,
  COVERED_NS,
  ERRORS,
  EXTRA_WEIGHT,
  HIDDEN_NS,
  HISTOGRAM_BYTES,
  MAX_NS,
  MIN_NS,
  RETURNED_PROMISES,
  ROWS,
  SQUARES,
  TOTAL_NS,
  takeCell,
  UNFINISHED,
  UNTIMED,
  WAITING_NS,
} from './rollups/cells.ts';
export { addHistogram, BUCKET_COUNT, bucketOf, bucketStart } from './rollups/histogram.ts';
export { sumInSteps } from './rollups/parents.ts';
export { addResources, forEachResources, RESOURCE_FIELDS, type Resources, resourcesOf } from './rollups/resources.ts';
export { type Addend, clearCells, createCellTable, forEachCell } from './rollups/rollup.ts';
export { totalRows } from './rollups/row-totals.ts';
export { forEachSite } from './rollups/site-cells.ts';
