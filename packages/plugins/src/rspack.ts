import type { Options } from '@kronicler/config';
import { createRspackPlugin } from 'unplugin';
import { checkedOptions } from './bundlers/plugin.ts';
import { type Compiler, type WebpackPlugin, webpackHooks } from './bundlers/webpack-family.ts';

export default function kronicler(options?: Options): WebpackPlugin {
  const checked = checkedOptions(options, 'rspack');
  return {
    apply: (compiler) =>
      createRspackPlugin(() => webpackHooks(checked, 'rspack', compiler as Compiler))().apply(compiler),
  };
}
