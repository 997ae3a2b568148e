import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import remapping from '@jridgewell/remapping';
import type { Rewritten, SourceMap } from '@kronicler/transform';

/** Other comments may follow it, such as a `debugId`. */
const MAP_COMMENT = /^\/[/*][#@]\s?sourceMappingURL=([^\s'"`*]+)(?:\s*\*\/)?(?:\s*\n\s*\/\/.*)*\s*$/;

/** How the new map, which is read from another place than the old one, names a source of the old one. */
type Relocate = (source: string, mapUrl: URL, fileUrl: URL) => string;

const asUrl: Relocate = (source, mapUrl) => new URL(source, mapUrl).href;

/** source-map-support takes no URL, and prints a source much as the map has it. */
export const asWritten: Relocate = (source, mapUrl, fileUrl) => {
  const way = posix.relative(posix.dirname(fileUrl.pathname), posix.dirname(mapUrl.pathname));
  return way === '' || source.startsWith('/') ? source : `${decodeURIComponent(way)}/${source}`;
};

/** The code with a source map at its end, which leads on through the map that the file had already. */
export function withInlineMap(output: Rewritten, original: string, url: URL, relocate: Relocate = asUrl): string {
  const own = output.map(relocate === asUrl ? url.href : decodeURIComponent(posix.basename(url.pathname)));
  const earlier = readEarlierMap(original, url, relocate);
  let map: object = own;
  try {
    if (earlier) {
      // Numbers stand in for the sources, which `remapping` would resolve in its own way.
      const numbered = { ...earlier, sources: earlier.sources.map((_, index) => String(index)) };
      const chained = remapping([own, numbered], () => null);
      map = { ...chained, sources: chained.sources.map((index) => earlier.sources[Number(index)]) };
    }
  } catch {
    // Node ignores a broken map too.
  }
  return `${output.code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

export function readEarlierMap(text: string, fileUrl: URL, relocate: Relocate = asUrl): SourceMap | undefined {
  const at = text.lastIndexOf('sourceMappingURL=');
  const link = at < 0 ? undefined : MAP_COMMENT.exec(text.slice(Math.max(0, at - 4)).replace(/^[^/]/, ''))?.[1];
  if (!link) return undefined;
  try {
    const inline = /^data:[^,]*;base64,(.*)/.exec(link);
    const base = inline ? fileUrl : new URL(link, fileUrl);
    const map = JSON.parse(inline ? Buffer.from(inline[1], 'base64').toString() : readFileSync(base, 'utf8'));
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, '/') : '';
    const sources = map.sources.map((source: string) => relocate(root + source, base, fileUrl));
    return { ...map, sourceRoot: '', sources };
  } catch {
    return undefined;
  }
}
