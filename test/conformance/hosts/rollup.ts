import { installBundlers, requireFrom } from '../../support/bundler-peers.ts';
import type { Host } from '../host.ts';

export default {
  install: installBundlers,
  lacks: { sloppy: 'bundles are strict' },
  async build({ outDir, format, instrumented, entries, peers }) {
    const require = requireFrom(peers);
    const { default: kronicler } = await import('kronicler/rollup');
    const bundle = await require('rollup').rollup({
      input: entries,
      external: [/^(kronicler|node:)/],
      onwarn() {},
      plugins: [
        require('rollup-plugin-esbuild').default({ target: 'node20', include: /\.tsx?$/ }),
        require('@rollup/plugin-commonjs')({ include: /\.cjs$/, extensions: ['.cjs'] }),
        // Last on purpose: its place in the list must not matter.
        instrumented && kronicler(),
      ],
    });
    await bundle.write({ dir: outDir, format, sourcemap: true });
  },
} satisfies Host;
