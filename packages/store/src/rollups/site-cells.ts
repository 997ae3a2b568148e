import { cursorOver, skip } from '../format/bytes.ts';
import { HISTOGRAMS_PAGE, type Pages, SITES_PAGE } from '../format/pages.ts';
import { HISTOGRAM_BYTES, MAX_NS, MIN_NS } from './cells.ts';
import { addHistogram, BUCKET_COUNT, bucketOf } from './histogram.ts';
import { forEachCell } from './rollup.ts';

const counts = new Float64Array(BUCKET_COUNT);

/** Visits each site of a rollup. `histogram[i]` is the weight in bucket `first + i`. The arrays are reused. */
export function forEachSite(
  pages: Pages,
  visit: (site: number, cell: Float64Array, first: number, histogram: Float64Array) => void,
): void {
  const all = pages.read(HISTOGRAMS_PAGE) ?? cursorOver(Buffer.alloc(0));
  forEachCell(pages, SITES_PAGE, (site, cell) => {
    const first = bucketOf(cell[MIN_NS]);
    const histogram = counts.subarray(0, bucketOf(cell[MAX_NS]) - first + 1).fill(0);
    addHistogram(cursorOver(all.bytes, skip(all, cell[HISTOGRAM_BYTES]), all.at), histogram, 0);
    visit(site, cell, first, histogram);
  });
}
