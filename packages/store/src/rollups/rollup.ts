/** Writes the pages of a rollup, and adds rollups together. */
import { withRoom } from '../format/block.ts';
import { createSink, cursorOver, Damage, putBytes, skip, written } from '../format/bytes.ts';
import {
  createPagesBuilder,
  endPage,
  finishPages,
  HISTOGRAMS_PAGE,
  PATHS_PAGE,
  type Pages,
  RESOURCES_PAGE,
  resetPages,
  SITES_PAGE,
} from '../format/pages.ts';
import { addCell, CELL, HISTOGRAM_BYTES, MAX_NS, MIN_NS, putCell, ROWS, SQUARES, takeCell } from './cells.ts';
import { addHistogram, BUCKET_COUNT, bucketOf, drainHistogram } from './histogram.ts';
import { addResources, forEachResources, putResources, type Resources } from './resources.ts';

/** Cells by site or path id, of which few may be in use. */
export interface CellTable {
  cells: Float64Array;
  used: Uint8Array;
  ids: number[];
}

export function createCellTable(): CellTable {
  return { cells: new Float64Array(0), used: new Uint8Array(0), ids: [] };
}

/** Where an id's cell is. It may replace `table.cells`. */
export function cellOf(table: CellTable, id: number): number {
  if (id >= table.used.length) {
    table.used = withRoom(table.used, id + 1);
    table.cells = withRoom(table.cells, table.used.length * CELL);
  }
  if (table.used[id] === 0) {
    table.used[id] = 1;
    table.ids.push(id);
  }
  return id * CELL;
}

export function clearCells({ cells, used, ids }: CellTable): void {
  for (const id of ids) {
    used[id] = 0;
    for (let at = id * CELL; at < (id + 1) * CELL; at++) cells[at] = 0;
  }
  ids.length = 0;
}

const builder = createPagesBuilder();
const histograms = createSink();
const counts = new Float64Array(BUCKET_COUNT);

/** `fill` adds a site's durations to zeroed buckets. The bytes are valid until the next call. */
export function encodeRollup(
  sites: CellTable,
  paths: CellTable,
  resources: Map<number, Resources>,
  fill: (site: number, counts: Float64Array) => void,
): Buffer {
  resetPages(builder);
  histograms.length = 0;
  counts.fill(0);
  let previous = 0;
  for (const site of Uint32Array.from(sites.ids).sort()) {
    const at = site * CELL;
    const before = histograms.length;
    if (sites.cells[at + ROWS] > 0) {
      fill(site, counts);
      drainHistogram(histograms, counts, bucketOf(sites.cells[at + MIN_NS]), bucketOf(sites.cells[at + MAX_NS]));
    }
    sites.cells[at + HISTOGRAM_BYTES] = histograms.length - before;
    putCell(builder.sink, site - previous, sites.cells, at);
    previous = site;
  }
  endPage(builder, SITES_PAGE);
  putBytes(builder.sink, written(histograms));
  endPage(builder, HISTOGRAMS_PAGE);
  previous = 0;
  for (const path of Uint32Array.from(paths.ids).sort()) {
    const at = path * CELL;
    paths.cells[at + MIN_NS] = paths.cells[at + MAX_NS] = paths.cells[at + SQUARES] = 0;
    putCell(builder.sink, path - previous, paths.cells, at);
    previous = path;
  }
  endPage(builder, PATHS_PAGE);
  for (const [site, figures] of resources) putResources(builder.sink, site, figures);
  endPage(builder, RESOURCES_PAGE);
  return finishPages(builder);
}

/** Calls `visit` with each cell of a page, in order of id. The cell is reused. */
export function forEachCell(pages: Pages, page: number, visit: (id: number, cell: Float64Array) => void): void {
  const cursor = pages.read(page);
  const cell = new Float64Array(CELL);
  for (let id = 0; cursor && cursor.at < cursor.end; ) {
    id += takeCell(cursor, cell);
    visit(id, cell);
  }
}

/** A rollup, and what its ids become in the sum. */
export interface Addend {
  pages: Pages;
  site(id: number): number;
  path(id: number): number;
}

const siteSums = createCellTable();
const pathSums = createCellTable();
/** Each site's histograms form a chain: the part before (or 0), then the source, start, end and first bucket. */
const PART = 5;
let parts = new Int32Array(0);
let lastParts = new Int32Array(0);

export function sumRollups(addends: Addend[]): Buffer {
  clearCells(siteSums);
  clearCells(pathSums);
  const sources = addends.map(({ pages }) => pages.read(HISTOGRAMS_PAGE) ?? cursorOver(Buffer.alloc(0)));
  lastParts.fill(0);
  let partsEnd = PART;
  const resources = new Map<number, Resources>();
  for (const [index, addend] of addends.entries()) {
    forEachCell(addend.pages, SITES_PAGE, (id, cell) => {
      const site = id === 0 ? 0 : addend.site(id);
      const at = cellOf(siteSums, site);
      addCell(siteSums.cells, at, cell);
      const start = skip(sources[index], cell[HISTOGRAM_BYTES]);
      parts = withRoom(parts, partsEnd + PART);
      lastParts = withRoom(lastParts, site + 1);
      parts[partsEnd] = lastParts[site];
      parts[partsEnd + 1] = index;
      parts[partsEnd + 2] = start;
      parts[partsEnd + 3] = sources[index].at;
      parts[partsEnd + 4] = bucketOf(cell[MIN_NS]);
      lastParts[site] = partsEnd;
      partsEnd += PART;
    });
    forEachResources(addend.pages, (id, figures) => addResources(resources, addend.site(id), figures));
    forEachCell(addend.pages, PATHS_PAGE, (id, cell) => {
      if (id === 0) throw new Damage('a rollup has a cell for no path');
      const at = cellOf(pathSums, addend.path(id));
      addCell(pathSums.cells, at, cell);
    });
  }
  return encodeRollup(siteSums, pathSums, resources, (site, buckets) => {
    for (let at = lastParts[site]; at !== 0; at = parts[at]) {
      addHistogram(cursorOver(sources[parts[at + 1]].bytes, parts[at + 2], parts[at + 3]), buckets, parts[at + 4]);
    }
  });
}
