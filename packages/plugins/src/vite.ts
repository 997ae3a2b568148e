import { join } from 'node:path';
import { CONFIG_FILE, checkPluginOptions, type Options, type Settings } from '@kronicler/config';
import { RUNTIME_MODULE } from '@kronicler/transform';
import type { Plugin } from 'vite';
import { type BundlerTransform, createBundlerTransform } from './bundlers/transform.ts';
import { loadHostSettings, yieldsToCoverage } from './core/coverage.ts';
import { distFile } from './core/own-package.ts';
import { browserHooks, runtimeOfPage } from './vite/browser.ts';
import { type BrowserOptions, checkBrowserOptions } from './vite/browser-options.ts';
import { withDashboard } from './vite/dashboard.ts';
import { runtimeOfLibrary } from './vite/library.ts';

interface Vitest {
  config: { coverage?: { enabled?: boolean } };
  coverageProvider?: { isIncluded?(path: string): boolean } | null;
}

interface VitestHooks {
  configureVitest(context: {
    vitest: Vitest;
    project: { config: { setupFiles: string[]; browser: { enabled?: boolean } } };
  }): void;
}

const origin = 'kronicler/vite';

interface ViteOptions extends Options {
  /** Capture in the page. The dev server takes its calls unless this is `false`; a build needs an endpoint. */
  browser?: boolean | BrowserOptions;
}

export default function kronicler(given?: ViteOptions): Plugin {
  const { browser, ...options }: ViteOptions = checkPluginOptions(given, origin, ['browser']);
  let settings: Settings;
  let files: BundlerTransform;
  let vitest: Vitest | undefined;
  // Asked for each file, since a watch can switch coverage on.
  const isMeasured = (id: string): boolean =>
    Boolean(vitest?.config.coverage?.enabled) && (vitest?.coverageProvider?.isIncluded?.(id.split('?', 1)[0]) ?? true);
  const page = checkBrowserOptions(browser, origin);
  const pageHooks = browserHooks(page, () => settings);
  const plugin: Plugin & VitestHooks = {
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
      settings = loadHostSettings(options, { cwd: config.root, origin });
      config.configFileDependencies.push(join(settings.root, CONFIG_FILE));
      files = createBundlerTransform(settings, { isModule: () => true, components: true });
    },
    transform: {
      order: 'pre',
      filter: { id: /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)(?:\?|$)/ },
      handler(code, id) {
        if (isMeasured(id) && files.accepts(id) && yieldsToCoverage({ measuredBy: 'Vitest' })) return undefined;
        const { command, build, consumer, plugins } = this.environment.config;
        const wantsMap = command === 'serve' || Boolean(build.sourcemap);
        const fastRefresh =
          command === 'serve' && consumer === 'client' && plugins.some(({ name }) => name.startsWith('vite:react'));
        return files.transform(code, id, { wantsMap, fastRefresh, warn: (message) => this.warn(message) });
      },
    },
    ...withDashboard(pageHooks, () => settings),
    resolveId: {
      order: 'pre',
      filter: { id: /^kronicler\/runtime$/ },
      handler(id) {
        if (id !== RUNTIME_MODULE) return undefined;
        return runtimeOfPage(this.environment, page, settings) ?? runtimeOfLibrary(this.environment);
      },
    },
    buildEnd(error) {
      if (!error) files.reportUnparsed((message) => this.warn(message));
    },
    configureVitest({ vitest: runner, project: { config } }) {
      vitest = runner;
      if (!config.browser.enabled) config.setupFiles.unshift(distFile('vitest-setup.mjs'));
    },
  };
  return plugin;
}
