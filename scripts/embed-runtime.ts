/** Bundles the engine and the workers into text that the entries carry. engine-loader.ts says why. */
import { writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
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

/** Leaves engine/probes out of the engine, which is given them ready made. */
const withoutProbes: Plugin = {
  name: 'without-probes',
  resolveId: (id, importer) =>
    importer && dirname(resolve(importer, '..', id)) === resolve(SOURCE, 'engine/probes')
      ? { id: 'kronicler:probes', external: true }
      : null,
};

export async function embedRuntime(): Promise<void> {
  // Every start-up parses this text. The probes keep their names, since they show in users' profiles.
  const programs = {
    realm: await bundleToText(`${SOURCE}/realm/index.ts`, true),
    probes: await bundleToText(`${SOURCE}/engine/probes/index.ts`),
    engine: await bundleToText(`${SOURCE}/engine/index.ts`, true, [withoutProbes]),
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
