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
    // The dependency scanner cannot see an import that is added later, and would reload the page on finding it.
    config: () => ({ optimizeDeps: { exclude: [RUNTIME_MODULE] } }),
    configResolved(config) {
      const settings = loadSettings(options, { cwd: config.root, origin });
      config.configFileDependencies.push(join(settings.root, CONFIG_FILE));
      files = createBundlerTransform(settings, { isModule: () => true, wantsMap: () => true, components: true });
    },
    transform: {
      order: 'pre',
      filter: { id: /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)(?:\?|$)/ },
      handler(code, id) {
        return files.transform(code, id, (message) => this.warn(message));
      },
    },
    buildEnd(error) {
      if (!error) files.reportUnparsed((message) => this.warn(message));
    },
  };
}
