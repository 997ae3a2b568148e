/** What the webpack and rspack hosts share. */
import { promisify } from 'node:util';
import type { Job } from '../host.ts';

export async function runWebpack(bundler, { root, outDir, format, entries }: Job, rules, plugins) {
  const stats = await promisify(bundler)({
    mode: 'production',
    context: root,
    target: 'node20',
    entry: entries,
    devtool: 'source-map',
    optimization: { minimize: false },
    externals: [/^kronicler/],
    externalsType: format === 'esm' ? 'module' : 'commonjs',
    experiments: { outputModule: format === 'esm' },
    output: { path: outDir, filename: '[name].js', module: format === 'esm' },
    module: { rules },
    plugins,
  });
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
}
