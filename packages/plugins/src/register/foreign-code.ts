/**
 * Another loader may give a text of its own for a file. Only the functions that came from the file are captured in it,
 * and not a compiler's helpers, a wrapper or a mock.
 */
import type { Site } from '@kronicler/transform';

export interface Evidence {
  /** The sites of the file as it is on disk. */
  own: Site[];
  /** With a map, a site's line is the file's, or 0 where the map leads nowhere. */
  hasMap: boolean;
  /** A wrapper or a mock has a query, to tell it from the module that it stands for. So has a module loaded afresh. */
  hasQuery: boolean;
}

/** Without the number that tells functions of one name apart, which generated namesakes upset. */
function bareName({ name }: Site): string {
  return name.replace(/#\d+$/, '');
}

export function sitesFromFile(planned: Site[], { own, hasMap, hasQuery }: Evidence): Site[] {
  const lines = new Set(own.map(({ line }) => line));
  const names = new Set(own.map(bareName));
  const conciseNames = new Set(own.filter(({ shape }) => shape === 'concise').map(bareName));
  const twins = new Map<string, Site[]>();
  const keyOf = (site: Site): string => `${hasMap ? site.line : ''} ${bareName(site)}`;
  for (const site of own) twins.set(keyOf(site), [...(twins.get(keyOf(site)) ?? []), site]);

  return planned.flatMap((site) => {
    // esbuild and SWC export `f` through `f: () => f`.
    if (site.shape === 'concise' && !conciseNames.has(bareName(site))) return [];
    const twin = twins.get(keyOf(site))?.shift();
    if (twin) return [{ ...site, name: twin.name }];
    // A compiler may rename a function, or map it to the line of its decorator.
    const isCompiled = hasMap && !hasQuery && site.line > 0 && (lines.has(site.line) || names.has(bareName(site)));
    return isCompiled ? [site] : [];
  });
}
