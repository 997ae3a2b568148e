/** The page's sites and call paths. Like all that a probe reaches, it calls no method that a page could have patched. */
import { PATH_TRUNCATED } from '@kronicler/store/rows';
import { foldedPath, type LinkedPath } from '../recursion.ts';

export interface Site {
  /** Its file and name, which is also its key among a path's children. */
  _key: string;
  file: string;
  name: string;
  line: number;
  marked: number;
  /** Since the last batch: calls that were not timed, those of them that failed, and rows. */
  untimed: number;
  failed: number;
  rows: number;
  /** Short timed calls since the last batch. The governor's gaps grow with it. */
  heat: number;
  /** Untimed calls still to come before the next timed one, and that one's weight. */
  gap: number;
  weight: number;
  /** Its path with no callers, for when paths have run out. */
  truncated?: Path;
}

export type Path = LinkedPath<Site>;

const MAX_PATHS = 4096;

/** By file and name, so a module that is reloaded finds its sites again, even on other lines. */
export const sites: Record<string, Site> = {};
export const root: Path = { flags: 0, children: {} };
let paths = 0;

export const findSite = (file: string, name: string): Site => {
  const key = `${file}\n${name}`;
  sites[key] ??= {
    _key: key,
    file,
    name,
    line: 0,
    marked: 0,
    untimed: 0,
    failed: 0,
    rows: 0,
    heat: 0,
    gap: 0,
    weight: 1,
  };
  return sites[key];
};

export const childPath = (caller: Path, site: Site): Path => {
  let path = caller.children[site._key];
  if (path) return path;
  if (paths >= MAX_PATHS) {
    site.truncated ??= { site, flags: PATH_TRUNCATED, children: {} };
    return site.truncated;
  }
  paths++;
  path = foldedPath(caller, site, childPath);
  caller.children[site._key] = path;
  return path;
};
