import { expect, test } from 'vitest';
import { PATHS_PAGE, pagesOf } from '../format/pages.ts';
import { MAX_NS, MIN_NS, ROWS, SQUARES, TOTAL_NS } from './cells.ts';
import { sumInSteps } from './parents.ts';
import { forEachResources, resourcesOf } from './resources.ts';
import { cellOf, createCellTable, encodeRollup, forEachCell, sumRollups } from './rollup.ts';
import { forEachSite } from './site-cells.ts';

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Of durations by id, which is that of both a site and a path. Below 128 ns a duration is its own bucket. */
function rollupOf(durationsById, resources = new Map()) {
  const [sites, paths] = [createCellTable(), createCellTable()];
  for (const [id, durations] of Object.entries(durationsById)) {
    const mean = sum(durations) / durations.length;
    for (const table of [sites, paths]) {
      const at = cellOf(table, Number(id));
      table.cells.set([durations.length, sum(durations), Math.min(...durations), Math.max(...durations)], at);
      table.cells[at + SQUARES] = sum(durations.map((ns) => (ns - mean) ** 2));
    }
  }
  const fill = (site, counts) => {
    for (const ns of durationsById[site]) counts[ns]++;
  };
  return pagesOf(Buffer.from(encodeRollup(sites, paths, resources, fill)));
}

function sitesOf(pages) {
  const sites = {};
  forEachSite(pages, (site, cell, first, histogram) => {
    const durations = [...histogram].flatMap((count, at) => Array(count).fill(first + at));
    sites[site] = [...[ROWS, TOTAL_NS, MIN_NS, MAX_NS, SQUARES].map((field) => cell[field]), durations];
  });
  return sites;
}

const same = (id) => id;
const addend = (pages, id = same) => ({ pages, site: id, path: id });

test('a sum is the rollup of all the calls, under the ids that they are given', () => {
  const parts = [addend(rollupOf({ 1: [10, 20], 4: [7] })), addend(rollupOf({ 2: [20, 70] }), (id) => id - 1)];
  const pages = pagesOf(sumRollups(parts));
  expect(sitesOf(pages)).toEqual({ 1: [4, 120, 10, 70, 2200, [10, 20, 20, 70]], 4: [1, 7, 7, 7, 0, [7]] });
  const paths = [];
  forEachCell(pages, PATHS_PAGE, (path, cell) => paths.push([path, cell[ROWS], cell[TOTAL_NS], cell[MAX_NS]]));
  expect(paths).toEqual([
    [1, 4, 120, 0],
    [4, 1, 7, 0],
  ]);
});

test('resources are added, but for the peak, which is the greatest', () => {
  const part = (heap) => addend(rollupOf({ 1: [5] }, new Map([[1, resourcesOf({ heap }, 5)]])));
  const parts = [part({ changeBytes: -30, peakBytes: 80 }), part({ changeBytes: 10, peakBytes: 50 })];
  const found = [];
  forEachResources(pagesOf(sumRollups(parts)), (site, figures) => found.push([site, figures]));
  expect(found).toMatchObject([[1, { heapCalls: 2, heapChangeBytes: -20, peakBytes: 80, cpuCalls: 0 }]]);
});

test('large rollups are added in steps, and one that cannot be opened is left out', () => {
  const parts = [10, 20, 0, 60].map((ns) => ({ ns, length: 2 ** 23 }));
  const steps = sumInSteps(parts, ({ ns }) => (ns > 0 ? addend(rollupOf({ 1: [ns] })) : undefined));
  const results = parts.map(() => steps.next());
  expect(results.map(({ done }) => done)).toEqual([false, false, false, true]);
  expect(sitesOf(pagesOf(results[3].value))).toEqual({ 1: [3, 90, 10, 60, 1400, [10, 20, 60]] });
});
