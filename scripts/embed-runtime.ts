/** Bundles the engine and the workers into text that the entries carry. engine-loader.ts says why. */
import { writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { build } from 'rolldown';

const SOURCE = 'packages/runtime/src';

export async function bundleToText(input: string): Promise<string> {
  const { output } = await build({
    input,
    external: isBuiltin,
    platform: 'node',
    write: false,
    // Layout constants become literals, which keeps the probes under V8's limit for inlining.
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: { format: 'cjs', strict: true, codeSplitting: false, minify: { compress: false, mangle: false } },
  });
  return output[0].code;
}

export async function embedRuntime(): Promise<void> {
  let text = '';
  for (const program of ['engine', 'flusher']) {
    const source = await bundleToText(`${SOURCE}/${program}/index.ts`);
    text += `export function ${program}Source() {\n  return ${JSON.stringify(source)};\n}\n`;
  }
  writeFileSync(`${SOURCE}/embedded.generated.js`, text);

  const ingest = await bundleToText('packages/http/src/ingest/worker.ts');
  const exported = `export function ingestWorkerSource() {\n  return ${JSON.stringify(ingest)};\n}\n`;
  writeFileSync('packages/http/src/ingest/embedded.generated.js', exported);
}
