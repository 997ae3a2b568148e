import type { Options } from '@kronicler/config';
import { createRolldownPlugin } from 'unplugin';
import { type RollupPlugin, rollupHooks } from './bundlers/rollup-family.ts';

export default function kronicler(options: Options = {}): RollupPlugin {
  return createRolldownPlugin<undefined, false>(() => rollupHooks(options, 'rolldown'))() as RollupPlugin;
}
