import type { Options } from '@kronicler/config';
import { createWebpackPlugin } from 'unplugin';
import { checkedOptions } from './bundlers/plugin.ts';
import { type Compiler, type WebpackPlugin, webpackHooks } from './bundlers/webpack-family.ts';

export default function kronicler(options?: Options): WebpackPlugin {
  const checked = checkedOptions(options, 'webpack');
  return {
    apply: (compiler) =>
      createWebpackPlugin(() => webpackHooks(checked, 'webpack', compiler as Compiler))().apply(compiler),
  };
}
