/** Sends the windows of a stream that have changed. Each record replaces any that counted fewer calls. */

import * as field from '@kronicler/store/format';
import {
  forEachCell,
  forEachResources,
  forEachSite,
  PATHS_PAGE,
  RESOURCE_FIELDS,
  SITES_PAGE,
} from '@kronicler/store/format';
import type { Progress } from '../clickhouse/progress.ts';
import type { Names } from './names.ts';
import type { Outbox } from './outbox.ts';
import type { WindowSum, Windows } from './windows.ts';

function figuresOf(cell: Float64Array): Record<string, number> {
  return {
    timed: cell[field.ROWS],
    weight: cell[field.ROWS] + cell[field.EXTRA_WEIGHT],
    errors: cell[field.ERRORS],
    total_ns: cell[field.TOTAL_NS],
    self_ns: cell[field.TOTAL_NS] - cell[field.COVERED_NS],
    busy_ns: cell[field.TOTAL_NS] - cell[field.WAITING_NS],
    hidden_ns: cell[field.HIDDEN_NS],
  };
}

/** The record under function 0 holds the dropped calls. Every window has one, which tells readers the window's size. */
export function addWindow(sum: WindowSum, windows: Windows, progress: Progress, names: Names, outbox: Outbox): void {
  const { level, startMs, minMs, maxMs, pages } = sum;
  const { key: stream, shard, origin, run } = progress;
  let size = 0;
  let dropped = 0;
  forEachCell(pages, SITES_PAGE, (site, cell) => {
    size += cell[field.ROWS] + cell[field.UNTIMED] + cell[field.ERRORS];
    if (site === 0) dropped = cell[field.UNTIMED];
  });
  const times = { level, start_ms: startMs, first_ms: minMs, last_ms: maxMs };
  const window = { shard, stream, ...times, origin: origin.row + origin.tally, size };
  const resources = new Map<number, number[]>();
  forEachResources(pages, (site, figures) => {
    resources.set(
      site,
      RESOURCE_FIELDS.map((name) => figures[name]),
    );
  });

  const addSite = (site: number, cell: Float64Array, first: number, histogram: Float64Array): void => {
    const buckets: number[] = [];
    const counts: number[] = [];
    for (let index = 0; index < histogram.length; index++) {
      if (histogram[index] === 0) continue;
      buckets.push(first + index);
      counts.push(histogram[index]);
    }
    const record = {
      fn: names.site(site),
      line: windows.dictionary.sites[site]?.line ?? 0,
      run: run.id,
      host: run.host,
      untimed: cell[field.UNTIMED],
      squares: cell[field.SQUARES],
      min_ns: cell[field.MIN_NS],
      max_ns: cell[field.MAX_NS],
      returned_promises: cell[field.RETURNED_PROMISES],
      unfinished: cell[field.UNFINISHED],
      buckets,
      counts,
      resources: resources.get(site) ?? [],
    };
    outbox.add('rollups', Object.assign(record, window, figuresOf(cell)), buckets.length * 2);
  };
  forEachSite(pages, (site, cell, first, histogram) => {
    if (site !== 0 && windows.hasChanged('sites', site)) addSite(site, cell, first, histogram);
  });
  const drops = new Float64Array(field.CELL);
  drops[field.UNTIMED] = dropped;
  addSite(0, drops, 0, new Float64Array(0));
  forEachCell(pages, PATHS_PAGE, (path, cell) => {
    if (!windows.hasChanged('paths', path)) return;
    outbox.add('path_rollups', Object.assign({ path: names.path(path) }, window, figuresOf(cell)));
  });
}
