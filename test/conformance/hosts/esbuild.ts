import type { Host } from '../host.ts';

export default {
  async build({ root, outDir, format, instrumented, entries }) {
    const { build } = await import('esbuild');
    const { default: kronicler } = await import('kronicler/esbuild');
    await build({
      absWorkingDir: root,
      entryPoints: entries,
      outdir: outDir,
      bundle: true,
      packages: 'external',
      platform: 'node',
      target: 'node20',
      format,
      sourcemap: true,
      logLevel: 'error',
      plugins: instrumented ? [kronicler()] : [],
    });
  },
} satisfies Host;
