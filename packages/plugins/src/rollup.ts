import type { Options } from '@kronicler/config';
import { createRollupPlugin } from 'unplugin';
import { type RollupPlugin, rollupHooks } from './bundlers/rollup-family.ts';

export default function kronicler(options: Options = {}): RollupPlugin {
  return createRollupPlugin<undefined, false>(() => rollupHooks(options, 'rollup'))();
}
