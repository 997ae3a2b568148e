import { readFileSync } from 'node:fs';
import remapping from '@jridgewell/remapping';
import type { Rewritten } from '@kronicler/transform';

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

/** The code with a source map at its end, which leads on through the map that the file had already. */
export function withInlineMap(output: Rewritten, original: string, url: URL): string {
  const own = output.map(url.href);
  const earlier = readEarlierMap(original, url);
  let map: object = own;
  try {
    if (earlier) map = remapping([own, earlier], () => null);
  } catch {
    // Node ignores a broken map too.
  }
  return `${output.code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

export function readEarlierMap(text: string, fileUrl: URL): ReturnType<Rewritten['map']> | undefined {
  const link = MAP_COMMENT.exec(text.slice(Math.max(0, text.lastIndexOf('sourceMappingURL=') - 4)))?.[1];
  if (!link) return undefined;
  try {
    const inline = /^data:[^,]*;base64,(.*)/.exec(link);
    const base = inline ? fileUrl : new URL(link, fileUrl);
    const map = JSON.parse(inline ? Buffer.from(inline[1], 'base64').toString() : readFileSync(base, 'utf8'));
    // The new map is read from another place than the old one.
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, '/') : '';
    return { ...map, sourceRoot: '', sources: map.sources.map((source: string) => new URL(root + source, base).href) };
  } catch {
    return undefined;
  }
}
