import { join } from 'node:path';
import { CONFIG_FILE, checkPluginOptions, loadSettings, type Options } from '@kronicler/config';
import { RUNTIME_MODULE } from '@kronicler/transform';
import type { Plugin } from 'vite';
import { type BundlerTransform, createBundlerTransform } from './bundler-transform.ts';

const origin = 'kronicler/vite';

export default function kronicler(options?: Options): Plugin {
  checkPluginOptions(options, origin);
  let files: BundlerTransform;
  return {
    name: 'kronicler',
    // Before TypeScript is compiled, while comments and lines are still the user's.
    enforce: 'pre',
    config: () => ({
      // The dependency scanner cannot see an import that is added later, and would reload the page on finding it.
      optimizeDeps: { exclude: [RUNTIME_MODULE] },
      // Captured files of other workspace packages reach the runtime through this project's copy.
      resolve: { dedupe: ['kronicler'] },
    }),
    configResolved(config) {
      const settings = loadSettings(options, { cwd: config.root, origin });
      config.configFileDependencies.push(join(settings.root, CONFIG_FILE));
      files = createBundlerTransform(settings, { isModule: () => true, components: true });
    },
    transform: {
      order: 'pre',
      filter: { id: /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)(?:\?|$)/ },
      handler(code, id) {
        const { command, build } = this.environment.config;
        const wantsMap = command === 'serve' || Boolean(build.sourcemap);
        return files.transform(code, id, { wantsMap, warn: (message) => this.warn(message) });
      },
    },
    buildEnd(error) {
      if (!error) files.reportUnparsed((message) => this.warn(message));
    },
  };
}
