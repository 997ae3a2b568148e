import { extname } from 'node:path';
import type { Options } from '@kronicler/config';
import { RUNTIME_MODULE } from '@kronicler/transform';
import type { Loader, PluginBuild } from 'esbuild';
import { createEsbuildPlugin, type UnpluginOptions } from 'unplugin';
import { bundlerPlugin, checkedOptions } from './bundlers/plugin.ts';
import { isInModulePackage } from './core/package-type.ts';
import { SCRIPT_FILE } from './core/rewriter.ts';

/** As much of a plugin as esbuild's types ask for. */
interface EsbuildPlugin {
  name: string;
  setup(build: object): void | Promise<void>;
}

export default function kronicler(options?: Options): EsbuildPlugin {
  const checked = checkedOptions(options, 'esbuild');
  return {
    name: 'kronicler',
    setup: (build: PluginBuild) => createEsbuildPlugin(() => esbuildHooks(checked, build))().setup(build),
  };
}

function esbuildHooks(options: Options, build: PluginBuild): UnpluginOptions {
  const { absWorkingDir: cwd, format, loader: loaders, sourcemap } = build.initialOptions;
  const { files, hooks } = bundlerPlugin(options, {
    name: 'esbuild',
    cwd,
    isModule: (path) => format === 'esm' || isInModulePackage(path),
    wantsMap: Boolean(sourcemap),
  });
  build.onEnd(({ errors }) => {
    const warnings: { text: string }[] = [];
    if (errors.length === 0) files.reportUnparsed((text) => warnings.push({ text }));
    return { warnings };
  });
  if (format === 'esm') importRequiredRuntime(build);

  const loaderOf = (id: string): Loader => loaders?.[extname(id.split('?', 1)[0])] ?? 'default';
  return {
    ...hooks,
    transformInclude: (id) => /^(default|[jt]sx?)$/.test(loaderOf(id)) && files.accepts(id),
    esbuild: { onLoadFilter: SCRIPT_FILE, loader: (_code, id) => loaderOf(id) },
  };
}

/** In an ES module bundle, requiring an external package throws. So captured CommonJS files get it through an import. */
function importRequiredRuntime(build: PluginBuild): void {
  const namespace = 'kronicler';
  build.onResolve({ filter: /^kronicler\/runtime$/ }, ({ kind, resolveDir }) =>
    kind === 'require-call' ? { path: 'runtime', namespace, pluginData: resolveDir } : undefined,
  );
  build.onLoad({ filter: /^runtime$/, namespace }, ({ pluginData: resolveDir }) => ({
    contents: `export { v1 } from '${RUNTIME_MODULE}';`,
    resolveDir,
  }));
}
