import { type Host, skipsAt } from '../host.ts';

export default {
  // It cannot compile `let` or classes down to ES5.
  targets: ['es2015', 'es2017', 'newest'],
  skips: {
    ...skipsAt(
      ['es2015', 'es2017'],
      ['async-generators'],
      'its helper for async generators leaves a rejection unhandled',
    ),
    ...skipsAt(['newest'], ['decorator-foreign', 'decorator-others'], 'Node has no decorators'),
  },
  async build({ root, outDir, format, target, instrumented, entries }) {
    const { build } = await import('esbuild');
    const { default: kronicler } = await import('kronicler/esbuild');
    await build({
      absWorkingDir: root,
      entryPoints: entries,
      outdir: outDir,
      bundle: true,
      packages: 'external',
      platform: 'node',
      target: target === 'newest' ? 'esnext' : target,
      format,
      sourcemap: true,
      logLevel: 'error',
      plugins: instrumented ? [kronicler()] : [],
    });
  },
} satisfies Host;
