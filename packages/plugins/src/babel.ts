import type { Options } from '@kronicler/config';
import { refreshSettingsFile } from './babel/loader-cache.ts';
import type { BabelApi } from './babel/node.ts';
import { createPlugin } from './babel/plugin.ts';
import { loadHostSettings } from './core/coverage.ts';
import { fingerprint } from './core/fingerprint.ts';

/** The Babel plugin: `plugins: [['kronicler/babel', options]]`. */
export default function kronicler(api: object, options?: Options, dirname?: string): { name: string; visitor: object } {
  return { name: 'kronicler', ...createPlugin(api as BabelApi, options, dirname ?? process.cwd()) };
}

// Both tools load this module before they look in their caches, but call the plugin only on a miss.
// babel-jest keys its cache on the JSON of the function.
Object.assign(kronicler, { toJSON: () => fingerprint(loadHostSettings(undefined, { isBabel: true })) });
refreshSettingsFile();
