import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ConfigError } from './config-error.ts';
import { type Environment, readFlag, readSwitch } from './environment.ts';
import { CONFIG_FILE, findRoot, readConfigFile } from './file/config-file.ts';
import type { LiteralOptions } from './options/capture-options.ts';
import { checkPluginOptions } from './options/options.ts';

/** The build options in force. Plain data, so `JSON.stringify` of it is a cache key. */
export interface Settings {
  /** Absolute, with links resolved. */
  root: string;
  enabled: boolean;
  include: string[];
  exclude: string[];
  /** Empty means all. */
  functions: string[];
  excludeFunctions: string[];
  anonymous: boolean;
  settle: string[];
  rules: RuleSettings[];
}

export interface RuleSettings {
  include: string[];
  /** Empty means all. */
  functions: string[];
  options: LiteralOptions;
}

export interface SettingsContext {
  /** Where the search for the project's root starts. The default is the working directory. */
  cwd?: string;
  environment?: Environment;
  /** Names the source of `options` in errors, such as `kronicler/vite`. */
  origin?: string;
}

/** Merges the environment, a plugin's options and the config file, in that order of rank. Throws `ConfigError`. */
export function loadSettings(options?: unknown, context: SettingsContext = {}): Settings {
  const { cwd = process.cwd(), environment = process.env, origin = 'kronicler' } = context;
  const given = checkPluginOptions(options, origin);
  const chosenRoot = readFlag(environment, 'KRONICLER_ROOT') ?? given.root;
  const root = chosenRoot === undefined ? findRoot(cwd) : resolve(cwd, chosenRoot);
  const rootExists = existsSync(root);
  if (chosenRoot !== undefined && !rootExists) {
    throw new ConfigError(`${origin}: the root ${root} does not exist. Check the "root" option and KRONICLER_ROOT.`);
  }
  const fromFile = readConfigFile(join(root, CONFIG_FILE))?.options;
  const merged = { ...fromFile, ...given };
  return {
    root: rootExists ? realpathSync(root) : root,
    enabled: readSwitch(environment, 'KRONICLER_ENABLED') ?? merged.enabled ?? true,
    include: readGlobs(environment, 'KRONICLER_INCLUDE') ?? toList(merged.include),
    exclude: readGlobs(environment, 'KRONICLER_EXCLUDE') ?? toList(merged.exclude),
    functions: toList(merged.functions),
    // These add up, or a plugin option would hide what `kr suggest --write` puts in the file.
    excludeFunctions: [...toList(fromFile?.excludeFunctions), ...toList(given.excludeFunctions)],
    anonymous: merged.anonymous ?? false,
    settle: typeof merged.settle === 'boolean' ? toList(merged.settle ? '*' : undefined) : toList(merged.settle),
    rules: (merged.rules ?? []).map(({ include, functions, ...options }) => ({
      include: toList(include),
      functions: toList(functions),
      options: Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    })),
  };
}

function toList(value: string | readonly string[] | undefined): string[] {
  return [value ?? []].flat().map((item) => item.trim());
}

function readGlobs(environment: Environment, key: string): string[] | undefined {
  const text = readFlag(environment, key);
  return text === undefined ? undefined : splitGlobs(text);
}

/** Splits at the commas that are outside braces. */
export function splitGlobs(text: string): string[] {
  const globs = [''];
  let depth = 0;
  for (const character of text) {
    if (character === '{') depth++;
    else if (character === '}' && depth > 0) depth--;
    if (character === ',' && depth === 0) globs.push('');
    else globs[globs.length - 1] += character;
  }
  return globs.map((glob) => glob.trim()).filter(Boolean);
}
