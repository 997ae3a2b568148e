/** `kronicler/swc-config`: makes the entry for the SWC plugin in a config file that is JavaScript. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { type Options as CommonOptions, ConfigError, checkPluginOptions } from '@kronicler/config';
import { loadHostSettings } from './core/coverage.ts';

export interface Options extends CommonOptions {
  /** The version of SWC that runs the plugin, for a project in which the plugin cannot find that out. */
  swc?: '1.15' | '1.16';
}

const PLUGIN = 'kronicler/swc';
const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];

/**
 * The entry for `jsc.experimental.plugins`, or for `experimental.swcPlugins` in Next.js. The config file and the
 * environment are read here, so the plugin follows them in every host, and so does the host's cache.
 */
export default function kronicler(options?: Options): [string, Record<string, unknown>] {
  const { swc, ...common } = checkPluginOptions(options, PLUGIN, ['swc']) as Options;
  if (swc !== undefined && swc !== '1.15' && swc !== '1.16') {
    throw new ConfigError(`${PLUGIN}: "swc" must be "1.15" or "1.16", but is ${JSON.stringify(swc)}.`);
  }
  // Next.js sets this variable before it loads its config.
  const workspace = process.env.TURBOPACK ? findWorkspace(process.cwd()) : undefined;
  return [PLUGIN, { resolved: { ...loadHostSettings(common, { origin: PLUGIN }), swc, workspace } }];
}

/**
 * Turbopack names files from a root that the plugin cannot see. Unless it is told another, Next.js takes the highest
 * folder with a lock file, within the repository and below the home folder.
 */
function findWorkspace(folder: string): string | undefined {
  const holds = (name: string): boolean => existsSync(join(folder, name));
  const parent = dirname(folder);
  const isTop = parent === folder || parent === homedir() || holds('.git');
  return (isTop ? undefined : findWorkspace(parent)) ?? (LOCK_FILES.some(holds) ? folder : undefined);
}
