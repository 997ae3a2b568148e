/** The settings that apply to one TypeScript project. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, findRoot, type Settings } from '@kronicler/config';
import { loadHostSettings } from '@kronicler/plugins/coverage';
import { entryOptions, TRANSFORMER } from '@kronicler/plugins/typescript/plugin-entry';
import { parseTsconfig, type TsConfigJsonResolved } from 'get-tsconfig';

/** With what it extends. A broken file gives `undefined`, and is left for tsc to report. */
export function readTsconfig(path: string): TsConfigJsonResolved | undefined {
  try {
    return parseTsconfig(path);
  } catch {
    return undefined;
  }
}

/** The entry for ts-patch in `compilerOptions.plugins`. */
export function pluginEntryOf(tsconfig: TsConfigJsonResolved | undefined): object | undefined {
  const plugins: unknown = tsconfig?.compilerOptions?.plugins;
  return Array.isArray(plugins) ? plugins.find((entry) => entry?.transform === TRANSFORMER) : undefined;
}

/**
 * A project with a plugin entry or a config file of its own is its own root, as under ts-patch. The others share the
 * working directory's, so that one config file serves a whole monorepo and its files have distinct names.
 */
export function settingsOf(configPath: string | undefined): Settings {
  if (configPath === undefined) return loadHostSettings();
  const entry = pluginEntryOf(readTsconfig(configPath));
  const dir = dirname(configPath);
  const standsAlone = entry !== undefined || existsSync(join(findRoot(dir), CONFIG_FILE));
  return loadHostSettings(entry && entryOptions(entry), { cwd: standsAlone ? dir : undefined, origin: configPath });
}
