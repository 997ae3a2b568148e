import type { Host } from '../host.ts';

export default {
  lacks: { 'standard-decorators': 'Oxc does not compile them down' },
  async build({ outDir, format, instrumented, entries }) {
    const { build } = await import('rolldown');
    const { default: kronicler } = await import('kronicler/rolldown');
    await build({
      input: entries,
      platform: 'node',
      logLevel: 'silent',
      plugins: instrumented ? [kronicler()] : [],
      transform: { target: 'node20' },
      output: { dir: outDir, format, sourcemap: true },
    });
  },
} satisfies Host;
