/** What webpack and rspack share. */
import type { Options } from '@kronicler/config';
import type { UnpluginBuildContext, UnpluginOptions } from 'unplugin';
import { isInModulePackage } from '../core/package-type.ts';
import { bundlerPlugin, cacheKeyOf } from './plugin.ts';

/** As much of a plugin as webpack's and rspack's types ask for. */
export interface WebpackPlugin {
  apply(compiler: object): void;
}

export interface Compiler {
  context: string;
  options: { plugins: unknown[] };
  hooks: { afterCompile: { tap(name: string, listener: (compilation: Compilation) => void): void } };
}

interface Compilation {
  errors: { length: number };
  warnings: { push(warning: Error): unknown };
}

interface LoaderContext {
  sourceMap?: boolean;
  loaders: { path: string; options?: unknown }[];
}

const TYPE_CHECK_WARNING =
  'kronicler: files that ts-loader compiles are not captured, since it would check the types of the probes. ' +
  'Set its transpileOnly option, or use kronicler/typescript in place of this plugin.';

export function webpackHooks(options: Options, name: 'webpack' | 'rspack', compiler: Compiler): UnpluginOptions {
  const { settings, files, hooks } = bundlerPlugin(options, {
    name,
    cwd: compiler.context,
    isModule: isInModulePackage,
  });
  let warnedOfTypeCheck = false;
  compiler.hooks.afterCompile.tap('kronicler', ({ errors, warnings }) => {
    if (errors.length === 0) files.reportUnparsed((message) => warnings.push(new Error(message)));
  });
  return {
    ...hooks,
    // The name becomes part of each module's identity, so the persistent cache follows the settings.
    name: `kronicler-${cacheKeyOf(settings)}`,
    transform(code, id) {
      const { sourceMap = true, loaders } = loaderContextOf(this);
      const result = files.transform(code, id, { wantsMap: sourceMap, warn: (message) => this.warn(message) });
      if (!result || !settings.enabled || !checksTypes(loaders, compiler)) return result;
      if (!warnedOfTypeCheck) this.warn(TYPE_CHECK_WARNING);
      warnedOfTypeCheck = true;
      return undefined;
    },
  };
}

function loaderContextOf(context: UnpluginBuildContext): LoaderContext {
  const native = context.getNativeBuildContext?.() as { loaderContext?: LoaderContext } | undefined;
  return native?.loaderContext ?? { loaders: [] };
}

function checksTypes(loaders: LoaderContext['loaders'], compiler: Compiler): boolean {
  const loader = loaders.find(({ path }) => /[\\/]ts-loader[\\/]/.test(path));
  if (!loader) return false;
  if (typeof loader.options === 'string') return !/transpileOnly|happyPackMode/.test(loader.options);
  const { transpileOnly, happyPackMode } = (loader.options ?? {}) as Record<string, boolean | undefined>;
  // ts-loader leaves the checking to this plugin when it finds it.
  const isForked = compiler.options.plugins.some(
    (plugin) => plugin?.constructor?.name === 'ForkTsCheckerWebpackPlugin',
  );
  return !(happyPackMode || (transpileOnly ?? isForked));
}
