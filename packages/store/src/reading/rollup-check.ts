/** A checksum shows that a rollup is as it was written. This shows that what was written makes sense. */
import { Damage } from '../format/bytes.ts';
import { PATHS_PAGE } from '../format/pages.ts';
import { ROWS } from '../rollups/cells.ts';
import { forEachResources } from '../rollups/resources.ts';
import { forEachCell } from '../rollups/rollup.ts';
import { forEachSite } from '../rollups/site-cells.ts';
import type { RollupNode } from './catalog.ts';
import type { Segment } from './segment.ts';

/** A catalog lasts only as long as its file is unchanged, so its rollups need to be parsed once. */
const wellFormed = new WeakSet<RollupNode>();

/** `rows` is the sum over the cells of one page. */
export function checkRows(node: RollupNode, rows: number): void {
  if (rows !== node.rows) throw new Damage('the cells of a rollup do not add up to its rows');
}

/** For those who cannot take back what they have added. If it is unsound, that is noted as the segment's damage. */
export function isSound(segment: Segment, node: RollupNode): boolean {
  return segment.attempt(node, () => {
    const pages = segment.rollupPages(node, true);
    const { sites, paths } = segment.dictionary();
    if (wellFormed.has(node) && segment.damage.size === 0) return;
    const demand = (found: unknown): void => {
      if (!found) throw new Damage('the names of its functions are lost');
    };
    let [siteRows, pathRows] = [0, 0];
    forEachSite(pages, (id, cell) => {
      demand(id === 0 || sites[id]);
      siteRows += cell[ROWS];
    });
    forEachCell(pages, PATHS_PAGE, (id, cell) => {
      demand(paths[id]);
      pathRows += cell[ROWS];
    });
    forEachResources(pages, (id) => demand(sites[id]));
    checkRows(node, siteRows);
    checkRows(node, pathRows);
    wellFormed.add(node);
  });
}
