/** The plugin that unplugin fits to Rollup, Rolldown, esbuild, webpack and rspack. */
import { createHash } from 'node:crypto';
import { checkPluginOptions, type Options, type Settings } from '@kronicler/config';
import type { UnpluginOptions } from 'unplugin';
import { loadHostSettings } from '../core/coverage.ts';
import { fingerprint } from '../core/fingerprint.ts';
import { type BundlerTransform, createBundlerTransform } from './transform.ts';

export interface Bundler {
  name: string;
  /** Where the search for the project's root starts. */
  cwd?: string;
  isModule(path: string): boolean;
  /** The default is yes. */
  wantsMap?: boolean;
}

export interface BundlerPlugin {
  settings: Settings;
  files: BundlerTransform;
  hooks: UnpluginOptions;
}

/** Fails where the user wrote the options, rather than once the bundler starts. */
export function checkedOptions(options: Options | undefined, bundler: string): Options {
  return checkPluginOptions(options, `kronicler/${bundler}`);
}

export function bundlerPlugin(options: Options, { name, cwd, isModule, wantsMap = true }: Bundler): BundlerPlugin {
  const settings = loadHostSettings(options, { cwd, origin: `kronicler/${name}` });
  const files = createBundlerTransform(settings, { isModule, components: false });
  const hooks: UnpluginOptions = {
    name: 'kronicler',
    // Before TypeScript is compiled, while comments and lines are still the user's.
    enforce: 'pre',
    transformInclude: files.accepts,
    transform(code, id) {
      return files.transform(code, id, {
        wantsMap,
        warn: (message) => this.warn(message),
        renamesInBlocks: name === 'esbuild',
      });
    },
  };
  return { settings, files, hooks };
}

/** A short fingerprint that stays the same when the project is moved. */
export function cacheKeyOf(settings: Settings): string {
  const inputs = fingerprint({ ...settings, root: '' });
  return createHash('sha256').update(inputs).digest('hex').slice(0, 12);
}
