/** What Rollup and Rolldown share. */
import type { Options } from '@kronicler/config';
import type { UnpluginOptions } from 'unplugin';
import { originalLines } from '../core/original-lines.ts';
import { bundlerPlugin } from './plugin.ts';

/** As much of a plugin as Rollup's and Rolldown's types ask for. */
export interface RollupPlugin {
  name: string;
}

interface TransformContext {
  warn(message: string): void;
  getCombinedSourcemap(): object;
}

export function rollupHooks(options: Options, name: 'rollup' | 'rolldown'): UnpluginOptions {
  const { files, hooks } = bundlerPlugin(options, { name, isModule: () => true });
  let compilesOnLoad = false;
  const own = {
    buildStart({ plugins }: { plugins?: readonly { name?: string }[] }): void {
      // @rollup/plugin-typescript
      compilesOnLoad = plugins?.some((plugin) => plugin.name === 'typescript') ?? false;
    },
    // Neither knows `enforce`.
    transform: {
      order: 'pre',
      handler(this: TransformContext, code: string, id: string) {
        const originalLine = compilesOnLoad ? originalLines(() => this.getCombinedSourcemap()) : undefined;
        return files.transform(code, id, { wantsMap: true, warn: (message) => this.warn(message), originalLine });
      },
    },
    buildEnd(this: { warn(message: string): void }, error?: Error): void {
      if (!error) files.reportUnparsed((message) => this.warn(message));
    },
  };
  return { ...hooks, [name]: own };
}
