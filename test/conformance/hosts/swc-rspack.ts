import { installBundlers, requireFrom } from '../../support/bundler-peers.ts';
import type { Host } from '../host.ts';
import { enterProjects, jscOptions } from './swc.ts';
import { runWebpack } from './webpack-config.ts';

/** The Wasm plugin in rspack's built-in loader. */
export default {
  install: installBundlers,
  async build(job) {
    const plugin = enterProjects(job);
    const rules = ['js', 'cjs', 'mjs', 'jsx', 'ts', 'tsx'].map((extension) => ({
      test: new RegExp(`\\.${extension}$`),
      loader: 'builtin:swc-loader',
      options: { isModule: extension !== 'cjs', jsc: jscOptions(job, `.${extension}`, plugin, false) },
    }));
    await runWebpack(requireFrom(job.peers)('@rspack/core').rspack, job, rules, []);
  },
} satisfies Host;
