import { loadSettings, type Settings } from '@kronicler/config';
import { coverageTool } from './coverage.ts';
import { ownRequire } from './own-package.ts';

/** Changes whenever the same source would compile to something else. For the caches of other tools. */
export function fingerprint(settings: Settings = loadSettings()): string {
  return `kronicler ${ownRequire('kronicler/package.json').version} ${JSON.stringify(settings)}${coverageTool() ?? ''}`;
}
