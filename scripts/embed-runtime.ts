/** Bundles the engine and the workers into text that the entries carry. engine-loader.ts says why. */
import { writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { build, type Plugin } from 'rolldown';

const SOURCE = 'packages/runtime/src';

/** One other character would make V8 decode and keep the whole entry at two bytes a character. */
const toAscii = (code: string): string =>
  code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export async function bundleToText(input: string, mangle = false, plugins: Plugin[] = []): Promise<string> {
  const { output } = await build({
    input,
    external: isBuiltin,
    platform: 'node',
    write: false,
    plugins,
    // Layout constants become literals, which keeps the probes under V8's limit for inlining.
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: {
      format: 'cjs',
      strict: true,
      codeSplitting: false,
      generatedCode: { symbols: false },
      minify: { compress: false, mangle },
    },
  });
  return toAscii(output[0].code);
}

/** Leaves out the modules under these paths, whose exports the realm gives ready made, as those of `program`. */
const takenFrom = (program: string, ...paths: string[]): Plugin => ({
  name: `taken-from-${program}`,
  resolveId: (id, importer) =>
    importer && paths.some((path) => resolve(importer, '..', id).startsWith(resolve(SOURCE, 'engine', path)))
      ? { id: `kronicler:${program}`, external: true }
      : null,
});
const withoutProbes = takenFrom('probes', 'probes');
const withoutEngine = takenFrom('engine', 'flushing.ts', 'sites.ts');

export async function embedRuntime(): Promise<void> {
  // Every start-up parses this text. The probes keep their names, since they show in users' profiles.
  const programs = {
    realm: await bundleToText(`${SOURCE}/realm/index.ts`, true),
    probes: await bundleToText(`${SOURCE}/engine/probes/index.ts`),
    engine: await bundleToText(`${SOURCE}/engine/index.ts`, true, [withoutProbes]),
    extras: await bundleToText(`${SOURCE}/engine/extras.ts`, true, [withoutProbes, withoutEngine]),
    flusher: await bundleToText(`${SOURCE}/flusher/index.ts`, true),
  };
  let text = '';
  for (const [name, source] of Object.entries(programs)) {
    text += `export function ${name}Source() {\n  return ${JSON.stringify(source)};\n}\n`;
  }
  writeFileSync(`${SOURCE}/embedded.generated.js`, text);

  const ingest = await bundleToText('packages/http/src/ingest/worker.ts');
  const exported = `export function ingestWorkerSource() {\n  return ${JSON.stringify(ingest)};\n}\n`;
  writeFileSync('packages/http/src/ingest/embedded.generated.js', exported);
}
