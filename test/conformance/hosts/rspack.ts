import { installBundlers, requireFrom } from '../../support/bundler-peers.ts';
import type { Host } from '../host.ts';
import { runWebpack } from './webpack-config.ts';

export default {
  install: installBundlers,
  async build(job) {
    const { default: kronicler } = await import('kronicler/rspack');
    const decorators = job.legacyDecorators ? { legacyDecorator: true } : { decoratorVersion: '2022-03' };
    const jsc = {
      target: 'es2022',
      parser: { syntax: 'typescript', tsx: true, decorators: true },
      transform: { react: { pragma: 'h' }, ...decorators },
    };
    const rule = { test: /\.tsx?$/, loader: 'builtin:swc-loader', options: { jsc } };
    await runWebpack(requireFrom(job.peers)('@rspack/core').rspack, job, [rule], job.instrumented ? [kronicler()] : []);
  },
} satisfies Host;
