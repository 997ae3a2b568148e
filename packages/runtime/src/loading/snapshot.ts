/** Node's start-up snapshots, which can hold no realm, thread or shared memory. */
import type { StartupSnapshot } from 'node:v8';

function startsWith(text: string, prefix: string): boolean {
  let at = 0;
  while (at < prefix.length && text[at] === prefix[at]) at++;
  return at === prefix.length;
}

/** Node's interface to the snapshot, while one is being built. It calls nothing that could be patched. */
export function snapshotBeingBuilt(): StartupSnapshot | undefined {
  const flags = process.execArgv ?? [];
  for (let at = 0; at < flags.length; at++) {
    // Loading `node:v8` takes milliseconds, so it is asked only under a flag that can build one.
    if (!startsWith(flags[at], '--build') && !startsWith(flags[at], '--experimental-sea')) continue;
    const { startupSnapshot } = process.getBuiltinModule('node:v8');
    return startupSnapshot?.isBuildingSnapshot() ? startupSnapshot : undefined;
  }
  return undefined;
}
