/** Amendments to the bundles, for the sake of the applications that load them. */
import { resolve } from 'node:path';
import type { Plugin } from 'rolldown';

const STORE_CLOCK = '\0store-clock';

export function isStoreClock(id: string, importer = ''): boolean {
  return id === 'node:perf_hooks' && importer.startsWith(resolve('packages/store'));
}

/** Node warns if a start-up snapshot has loaded `node:perf_hooks`, so the store loads it on use. */
export const lazyStoreClock: Plugin = {
  name: 'lazy-store-clock',
  resolveId: (id, importer) => (isStoreClock(id, importer) ? STORE_CLOCK : null),
  load: (id) =>
    id === STORE_CLOCK
      ? `export const performance = { now: () => process.getBuiltinModule('node:perf_hooks').performance.now() };`
      : null,
};

/** The bundler's code for a namespace would take in what an application has added to `Object.prototype`, and throw. */
export const ownExportsOnly: Plugin = {
  name: 'own-exports-only',
  renderChunk: (code) => code.replace('for (var name in all)', 'for (var name of Object.keys(all))'),
};
