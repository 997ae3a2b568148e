import type { Host } from '../host.ts';

export default {
  lacks: { 'standard-decorators': 'Oxc does not compile them down', sloppy: 'bundles are strict' },
  async build({ root, outDir, format, instrumented, entries }) {
    const { build } = await import('vite');
    const { default: kronicler } = await import('kronicler/vite');
    await build({
      root,
      configFile: false,
      logLevel: 'error',
      plugins: instrumented ? [kronicler()] : [],
      oxc: { target: 'node20' },
      build: {
        ssr: true,
        target: 'node20',
        outDir,
        sourcemap: true,
        rolldownOptions: { input: entries, external: [/^kronicler/], output: { format, entryFileNames: '[name].js' } },
      },
    });
  },
} satisfies Host;
