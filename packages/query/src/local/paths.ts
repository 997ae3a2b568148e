/** Sums by call path, merged across segments. */
import {
  CELL,
  COVERED_NS,
  clearCells,
  createCellTable,
  Damage,
  ERRORS,
  EXTRA_WEIGHT,
  forEachCell,
  HIDDEN_NS,
  PATHS_PAGE,
  ROWS,
  SITES_PAGE,
  TOTAL_NS,
  totalRows,
  UNTIMED,
  WAITING_NS,
} from '@kronicler/store/format';
import { checkRows, IdMap, MergedDictionary, type Segment } from '@kronicler/store/reading';
import type { FunctionLabel } from '../answers.ts';
import { functionKey } from '../filter.ts';
import type { PathSums, Paths } from '../source.ts';
import { cover } from './cover.ts';
import type { Scope } from './scope.ts';

const siteCells = createCellTable();
const pathCells = createCellTable();

export function sumPaths(scope: Scope): Paths {
  const labels: FunctionLabel[] = [];
  const paths: PathSums[] = [];
  /** By site. */
  const untimed = new Map<number, number>();
  let dropped = 0;
  const merged = new MergedDictionary(
    {
      addSite: (site) => labels.push({ ...site }),
      addPath: ({ parent, site, flags }) => {
        const sums = { rows: 0, weight: 0, errors: 0, totalNs: 0, selfNs: 0, busyNs: 0, untimedSelfNs: 0 };
        return paths.push({ parent: parent - 1, function: labels[site - 1], flags, ...sums });
      },
    },
    functionKey,
    (id, site) => Object.assign(labels[id - 1], site),
  );
  let current: { segment: Segment; ids: IdMap } | undefined;
  const idsOf = (segment: Segment): IdMap => {
    if (current?.segment !== segment) current = { segment, ids: new IdMap(segment.dictionary(), merged) };
    return current.ids;
  };
  const addPath = (segment: Segment, id: number, cells: Float64Array, at: number): void => {
    if (!segment.dictionary().paths[id]) return;
    const sums = paths[idsOf(segment).path(id) - 1];
    sums.rows += cells[at + ROWS];
    sums.weight += cells[at + ROWS] + cells[at + EXTRA_WEIGHT];
    sums.errors += cells[at + ERRORS];
    sums.totalNs += cells[at + TOTAL_NS];
    sums.selfNs += cells[at + TOTAL_NS] - cells[at + COVERED_NS];
    sums.busyNs += cells[at + TOTAL_NS] - cells[at + WAITING_NS];
    if (!scope.testsRows) sums.untimedSelfNs += cells[at + HIDDEN_NS];
  };
  const addUntimed = (segment: Segment, site: number, calls: number): void => {
    if (site === 0) dropped += calls;
    else if (calls > 0 && segment.dictionary().sites[site]) {
      const id = idsOf(segment).site(site);
      untimed.set(id, (untimed.get(id) ?? 0) + calls);
    }
  };

  cover(scope, {
    allFunctions: true,
    rollup(segment, node) {
      const pages = segment.rollupPages(node);
      const [sitesPage, pathsPage] = [pages.read(SITES_PAGE), pages.read(PATHS_PAGE)];
      let rows = 0;
      forEachCell({ read: () => pathsPage }, PATHS_PAGE, (id, cell) => {
        if (!segment.dictionary().paths[id] && segment.damage.size === 0)
          throw new Damage('a rollup names no known path');
        rows += cell[ROWS];
        addPath(segment, id, cell, 0);
      });
      checkRows(node, rows);
      forEachCell({ read: () => sitesPage }, SITES_PAGE, (id, cell) => addUntimed(segment, id, cell[UNTIMED]));
    },
    rows(segment, { rows }, chosen, from, to) {
      clearCells(siteCells);
      clearCells(pathCells);
      totalRows(rows, chosen, from, to, segment.dictionary().paths, pathCells, siteCells);
      for (const id of pathCells.ids) addPath(segment, id, pathCells.cells, id * CELL);
    },
    tally: (segment, { site, calls }) => addUntimed(segment, site, calls),
  });

  const rowsOf = new Map<FunctionLabel, number>();
  for (const path of paths) rowsOf.set(path.function, (rowsOf.get(path.function) ?? 0) + path.rows);
  const sampled = [...untimed].map(([id, calls]) => {
    const label = labels[id - 1];
    return { function: label, calls: calls + (rowsOf.get(label) ?? 0) };
  });
  return { paths, sampled, dropped, notices: scope.notices() };
}
