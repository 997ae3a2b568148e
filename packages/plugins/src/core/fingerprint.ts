import { loadSettings, type Settings } from '@kronicler/config';
import { parserFault } from '@kronicler/transform/analyse/lazy-parser';
import { coverageTool } from './coverage.ts';
import { ownRequire } from './own-package.ts';

/** Changes whenever the same source would compile to something else. For the caches of other tools. */
export function fingerprint(settings: Settings = loadSettings()): string {
  // What was built without a parser must not outlast the fault.
  const fault = (settings.enabled && parserFault()) || '';
  return `kronicler ${ownRequire('kronicler/package.json').version} ${JSON.stringify(settings)}${coverageTool() ?? ''}${fault}`;
}
