import { SourceMap, type SourceMapPayload } from 'node:module';
import type { PlanOptions } from '@kronicler/transform';

/** For a file that a compiler reached before Kronicler did. Its map is asked for only if a line is. */
export function originalLines(readMap: () => object | undefined): PlanOptions['originalLine'] {
  let map: SourceMap | null | undefined;
  return (line, column) => {
    if (map === undefined) {
      const payload = readMap();
      map = payload ? new SourceMap({ ...payload } as SourceMapPayload) : null;
    }
    const entry = map?.findEntry(line, column);
    return entry && 'originalLine' in entry ? entry.originalLine : undefined;
  };
}
