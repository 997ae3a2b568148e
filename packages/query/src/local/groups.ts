/** Sums by function and by slice, from rollups and rows. */

import * as field from '@kronicler/store/format';
import {
  addCell,
  addResources,
  bucketOf,
  CELL,
  clearCells,
  createCellTable,
  cursorOver,
  Damage,
  forEachCell,
  forEachResources,
  HISTOGRAMS_PAGE,
  type Pages,
  type Resources,
  resourcesOf,
  SITES_PAGE,
  takeCell,
  totalRows,
  withRoom,
} from '@kronicler/store/format';
import { checkRows } from '@kronicler/store/reading';
import type { Group, Grouping, Groups } from '../source.ts';
import { percentilesOf } from '../statistics/percentiles.ts';
import { type Coverer, cover, type Slice } from './cover.ts';
import { Functions, NOT_SELECTED } from './functions.ts';
import { Histograms, placeRows, tooMuch } from './histograms.ts';
import type { Scope } from './scope.ts';

const { ROWS, EXTRA_WEIGHT, MIN_NS, MAX_NS, HISTOGRAM_BYTES, UNTIMED, ERRORS, TOTAL_NS } = field;

const MAX_SLICED_GROUPS = 500_000;
const MAX_SLICED_HISTOGRAM_BYTES = 128 * 2 ** 20;

const sites = createCellTable();
const paths = createCellTable();

class Sums {
  cells = new Float64Array(CELL * 64);
  readonly keys: { slice: Slice; function: number }[] = [];
  readonly histograms: Histograms;
  readonly resources = new Map<number, Resources>();
  readonly dropped = new Map<Slice, number>();
  readonly #grouping: Grouping;
  readonly #slices = new Map<Slice, Map<number, number>>();

  constructor(grouping: Grouping) {
    this.#grouping = grouping;
    this.histograms = new Histograms(grouping.slices ? MAX_SLICED_HISTOGRAM_BYTES : Number.POSITIVE_INFINITY);
  }

  /** Returns a function that gives the group of a function in this slice. */
  inSlice(slice: Slice): (number: number) => number {
    const groups = this.#slices.get(slice) ?? new Map<number, number>();
    this.#slices.set(slice, groups);
    return (number) => {
      const key = this.#grouping.byFunction ? number : 0;
      let group = groups.get(key);
      if (group === undefined) {
        group = this.keys.push({ slice, function: key }) - 1;
        if (slice !== undefined && group >= MAX_SLICED_GROUPS) throw tooMuch('500,000 figures');
        groups.set(key, group);
        this.cells = withRoom(this.cells, (group + 1) * CELL);
      }
      return group;
    };
  }

  drop(slice: Slice, calls: number): void {
    this.dropped.set(slice, (this.dropped.get(slice) ?? 0) + calls);
  }
}

/** The stretch of a rollup's histograms that holds those of the selected functions. It is megabytes less, for a few. */
function selectedStretch(pages: Pages, numbers: Int32Array): { from: number; to: number } {
  const stretch = { from: 0, to: 0 };
  let end = 0;
  forEachCell(pages, SITES_PAGE, (site, cell) => {
    const start = end;
    end += cell[HISTOGRAM_BYTES];
    if (site >= numbers.length || numbers[site] === NOT_SELECTED) return;
    if (stretch.to === 0) stretch.from = start;
    stretch.to = end;
  });
  return stretch;
}

function summer(scope: Scope, grouping: Grouping, functions: Functions, sums: Sums): Coverer {
  const cell = new Float64Array(CELL);
  let places = new Int32Array(0);
  return {
    slices: grouping.slices,
    details: true,

    rollup(segment, node, slice) {
      const numbers = functions.numbersIn(segment);
      const pages = segment.rollupPages(node);
      const cells = pages.read(SITES_PAGE) ?? cursorOver(Buffer.alloc(0));
      const stretch = grouping.histograms && scope.selectsFunctions ? selectedStretch(pages, numbers) : undefined;
      const figures: [number, Resources][] = [];
      forEachResources(pages, (site, resources) => figures.push([site, resources]));
      const histograms = grouping.histograms ? pages.read(HISTOGRAMS_PAGE, stretch?.from, stretch?.to) : undefined;
      const origin = (histograms?.at ?? 0) - (stretch?.from ?? 0);
      const damaged = (reason: string): void => {
        segment.damage.set(node.offset, reason);
        scope.isSpoilt = true;
      };
      if (histograms) sums.histograms.beginPage(histograms.bytes, damaged);
      let rows = 0;
      const groupOf = sums.inSlice(slice);
      for (let site = 0, start = origin; cells.at < cells.end; start += cell[HISTOGRAM_BYTES]) {
        site += takeCell(cells, cell);
        rows += cell[ROWS];
        if (site >= numbers.length && site > 0 && segment.damage.size === 0)
          throw new Damage('a rollup names no known function');
        if (!histograms && grouping.histograms && cell[ROWS] > 0) throw new Damage('a rollup lacks its histograms');
        if (site === 0) sums.drop(slice, cell[UNTIMED]);
        if (site >= numbers.length || numbers[site] === NOT_SELECTED) continue;
        const end = start + cell[HISTOGRAM_BYTES];
        if (histograms && end > histograms.end) throw new Damage('a histogram runs past its page');
        const group = groupOf(numbers[site]);
        addCell(sums.cells, group * CELL, cell);
        if (!histograms || cell[ROWS] === 0) continue;
        sums.histograms.note(group, start, end, bucketOf(cell[MIN_NS]), bucketOf(cell[MAX_NS]));
      }
      checkRows(node, rows);
      for (const [site, resources] of figures) {
        if (numbers[site] >= 0) addResources(sums.resources, groupOf(numbers[site]), resources);
      }
    },

    rows(segment, { rows, details }, chosen, from, to, slice) {
      const numbers = functions.numbersIn(segment);
      const dictionary = segment.dictionary().paths;
      const groupOf = sums.inSlice(slice);
      clearCells(sites);
      clearCells(paths);
      totalRows(rows, chosen, from, to, dictionary, paths, sites);
      if (scope.testsRows) countByWeight(dictionary);
      for (const site of sites.ids) {
        if (numbers[site] === NOT_SELECTED) continue;
        const group = groupOf(numbers[site]);
        addCell(sums.cells, group * CELL, sites.cells, site * CELL);
      }
      if (grouping.histograms) {
        places = withRoom(places, dictionary.length);
        sums.histograms.beginRows(to - from);
        const { cells } = paths;
        for (const id of paths.ids) {
          const number = numbers[dictionary[id].site];
          const at = id * CELL;
          const low = bucketOf(cells[at + MIN_NS]);
          const high = bucketOf(cells[at + MAX_NS]);
          places[id] =
            number === NOT_SELECTED ? -1 : sums.histograms.noteRows(groupOf(number), cells[at + ROWS], low, high);
        }
        placeRows(rows, chosen.subarray(from, to), places);
      }
      const { path, durationNs } = rows;
      for (let i = from; details.size > 0 && i < to; i++) {
        const ofRow = details.get(chosen[i]);
        const figures = ofRow && resourcesOf(ofRow, durationNs[chosen[i]]);
        const number = numbers[dictionary[path[chosen[i]]].site];
        if (figures && number !== NOT_SELECTED) addResources(sums.resources, groupOf(number), figures);
      }
    },

    tally(segment, { site, calls, errors }, slice) {
      if (site === 0) return sums.drop(slice, calls);
      const number = functions.numbersIn(segment)[site];
      if (number === NOT_SELECTED) return;
      const at = sums.inSlice(slice)(number) * CELL;
      sums.cells[at + UNTIMED] += calls;
      sums.cells[at + ERRORS] += errors;
    },
  };
}

/** Untimed calls cannot be tested, so the rows that pass stand for them. What their callees hid is not known. */
function countByWeight(dictionary: readonly { site: number }[]): void {
  for (const site of sites.ids) {
    const at = site * CELL;
    sites.cells[at + UNTIMED] = sites.cells[at + EXTRA_WEIGHT];
    sites.cells[at + ERRORS] = sites.cells[at + field.HIDDEN_NS] = 0;
  }
  for (const id of paths.ids) sites.cells[dictionary[id].site * CELL + ERRORS] += paths.cells[id * CELL + ERRORS];
}

export function sumGroups(scope: Scope, grouping: Grouping, how: Pick<Coverer, 'rowsOnly' | 'scanOnly'> = {}): Groups {
  const functions = new Functions(scope);
  const sums = new Sums(grouping);
  cover(scope, { ...summer(scope, grouping, functions, sums), ...how });
  const groups: Group[] = [];
  const { cells } = sums;
  for (const [group, key] of sums.keys.entries()) {
    const at = group * CELL;
    if (cells[at + ROWS] + cells[at + UNTIMED] + cells[at + ERRORS] === 0) continue;
    const summed: Group = {
      function: grouping.byFunction ? functions.labels[key.function] : undefined,
      slice: key.slice,
      rows: cells[at + ROWS],
      weight: cells[at + ROWS] + cells[at + EXTRA_WEIGHT],
      untimed: cells[at + UNTIMED],
      errors: cells[at + ERRORS],
      totalNs: cells[at + TOTAL_NS],
      selfNs: cells[at + TOTAL_NS] - cells[at + field.COVERED_NS],
      busyNs: cells[at + TOTAL_NS] - cells[at + field.WAITING_NS],
      hiddenNs: cells[at + field.HIDDEN_NS],
      squares: cells[at + field.SQUARES],
      minNs: cells[at + MIN_NS],
      maxNs: cells[at + MAX_NS],
      returnedPromises: cells[at + field.RETURNED_PROMISES],
      unfinished: cells[at + field.UNFINISHED],
      histogram: undefined,
      percentiles: undefined,
      resources: sums.resources.get(group),
    };
    if (grouping.percentilesOnly) summed.percentiles = percentilesOf(summed, sums.histograms.borrow(group));
    else if (grouping.histograms) summed.histogram = sums.histograms.of(group);
    groups.push(summed);
  }
  const dropped = [...sums.dropped].filter(([, calls]) => calls > 0).map(([slice, calls]) => ({ slice, calls }));
  return { groups, dropped, notices: scope.notices() };
}
