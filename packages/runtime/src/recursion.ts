import { PATH_RECURSIVE } from '@kronicler/store/rows';

export interface LinkedPath<Site> {
  parent?: LinkedPath<Site>;
  site?: Site;
  flags: number;
  children: Record<string, LinkedPath<Site> | undefined>;
}

/**
 * The path of the first call of `site` from `caller`. It is recursive if its site is on the caller's path, and one
 * recursive call made from another becomes its sibling, so recursion takes few paths. `engine/probes/paths.ts` does the
 * same in shared memory, within a quota. A page's probes reach this, so it calls no method that could have been patched.
 */
export const foldedPath = <Site>(
  caller: LinkedPath<Site>,
  site: Site,
  childPath: (caller: LinkedPath<Site>, site: Site) => LinkedPath<Site>,
): LinkedPath<Site> => {
  let flags = 0;
  for (let above: LinkedPath<Site> | undefined = caller; above; above = above.parent) {
    if (above.site === site) flags = PATH_RECURSIVE;
  }
  // A site that is on a recursive caller's path is on that of the caller's parent too, so this sibling is recursive.
  return flags & caller.flags
    ? childPath(caller.parent as LinkedPath<Site>, site)
    : { parent: caller, site, flags, children: {} };
};
