/** The settings that apply to one TypeScript project. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, findRoot, type Settings } from '@kronicler/config';
import { parseTsconfig, type TsConfigJsonResolved } from 'get-tsconfig';
import { loadHostSettings } from '../core/coverage.ts';
import { entryOptions, TRANSFORMER } from '../typescript/plugin-entry.ts';
import { readSourceText } from './source-text.ts';

/** A string or a comment, or else one of the spaces that tsc allows and JSON does not. */
const ODD_SPACE = /("(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[\s\S]*?\*\/)|[^\S\n\r]|[\u0085\u200b]/g;

/** get-tsconfig reads only UTF-8, but looks in its cache first. So this cache has every file, as tsc would take it. */
class FilesAsTscReadsThem extends Map<string, string> {
  override get(key: string): string | undefined {
    const path = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
    if (path === undefined) return super.get(key);
    const text = readSourceText(path);
    if (text?.includes('\0')) throw new Error('Not UTF-8, nor UTF-16 with a byte-order mark');
    return text?.replace(ODD_SPACE, (_, kept) => kept ?? ' ');
  }
}

/** With what it extends. A broken file gives `undefined`, and is left for tsc to report, or for `onError`. */
export function readTsconfig(path: string, onError?: (error: Error) => void): TsConfigJsonResolved | undefined {
  try {
    return parseTsconfig(path, new FilesAsTscReadsThem());
  } catch (error) {
    onError?.(error as Error);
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
