/** What Rollup and Rolldown share. */
import type { Options } from '@kronicler/config';
import type { UnpluginOptions } from 'unplugin';
import { bundlerPlugin } from './bundlers.ts';

/** As much of a plugin as Rollup's and Rolldown's types ask for. */
export interface RollupPlugin {
  name: string;
}

export function rollupHooks(options: Options, name: 'rollup' | 'rolldown'): UnpluginOptions {
  const { files, hooks } = bundlerPlugin(options, { name, isModule: () => true });
  const own = {
    // Neither knows `enforce`.
    transform: { order: 'pre', handler: hooks.transform },
    buildEnd(this: { warn(message: string): void }, error?: Error): void {
      if (!error) files.reportUnparsed((message) => this.warn(message));
    },
  };
  return { ...hooks, [name]: own };
}
