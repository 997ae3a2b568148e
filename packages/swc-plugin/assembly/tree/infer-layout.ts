/**
 * A file whose only functions are concise arrows arrives byte for byte the same from SWC 1.15 and 1.16, yet the bodies
 * that it is given must be in the right layout. SWC does not tell a plugin its version, so this looks around the
 * project. A wrong answer cannot give wrong code: SWC refuses a body in the other layout, and the build fails.
 */
import { readManifest } from '../config/project-files';
import { listFolder } from '../host/system';
import { Layout } from './decode';
import { Node } from './node';

/** Before it runs a plugin, SWC keeps it here, in a folder such as `linux_x86_64_32.0.0` that names its runner. */
const PLUGIN_CACHE = '.swc/plugins';
/** That of @swc/core 1.15.47. */
const LAST_OLDER_RUNNER = 32;

/** `arrow` is any of the file's. `named` is the `swc` option, or empty. */
export function inferLayout(arrow: Node, named: string): Layout {
  // Only early releases of 1.15 leave an arrow without a context.
  if (arrow.context === 0) return Layout.Swc15;
  if (named !== '') return named === '1.15' ? Layout.Swc15 : Layout.Swc16;
  const runners = listFolder(PLUGIN_CACHE)
    .filter((name: string) => name.includes('_'))
    .map<i32>((name: string) => I32.parseInt(name.slice(name.lastIndexOf('_') + 1)));
  const older = runners.filter((runner: i32) => runner <= LAST_OLDER_RUNNER).length;
  if (runners.length > 0 && older === runners.length) return Layout.Swc15;
  if (runners.length > 0 && older === 0) return Layout.Swc16;

  // Next.js brings its own SWC, whichever @swc/core is installed beside it.
  const core = readManifest('node_modules/@swc/core', 'version');
  const isOlder = core !== null && core.startsWith('1.15.') && readManifest('node_modules/next', 'version') === null;
  return isOlder ? Layout.Swc15 : Layout.Swc16;
}
