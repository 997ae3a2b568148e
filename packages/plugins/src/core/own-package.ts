import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';

/** Resolves `kronicler/…` to this very package, whether or not the project has it installed. */
export const ownRequire: NodeJS.Require = createRequire(import.meta.url);

const DIST = join(dirname(ownRequire.resolve('kronicler/package.json')), 'dist');
/** These differ under `--preserve-symlinks`. */
const OWN_FOLDERS = [DIST + sep, join(realpathSync(dirname(DIST)), 'dist', sep)];

export function distFile(name: string): string {
  return join(DIST, name);
}

/** True of Kronicler's own code, which a linked package leaves outside `node_modules`. */
export function isOwnFile(path: string): boolean {
  return OWN_FOLDERS.some((folder) => join(path).startsWith(folder));
}
