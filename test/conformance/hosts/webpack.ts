import { installBundlers, requireFrom } from '../../support/bundler-peers.ts';
import type { Host } from '../host.ts';
import { runWebpack } from './webpack-config.ts';

export default {
  install: installBundlers,
  async build(job) {
    const require = requireFrom(job.peers);
    const { default: kronicler } = await import('kronicler/webpack');
    const options = { transpileOnly: true, compilerOptions: { module: 'esnext', moduleResolution: 'bundler' } };
    const rule = { test: /\.tsx?$/, loader: require.resolve('ts-loader'), options };
    await runWebpack(require('webpack'), job, [rule], job.instrumented ? [kronicler()] : []);
  },
} satisfies Host;
