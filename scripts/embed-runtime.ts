/** Bundles the engine and the workers into text that the entries carry. engine-loader.ts says why. */
import { writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { build } from 'rolldown';

const SOURCE = 'packages/runtime/src';

/** One other character would make V8 decode and keep the whole entry at two bytes a character. */
const toAscii = (code: string): string =>
  code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export async function bundleToText(input: string, mangle = false): Promise<string> {
  const { output } = await build({
    input,
    external: isBuiltin,
    platform: 'node',
    write: false,
    // Layout constants become literals, which keeps the probes under V8's limit for inlining.
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: { format: 'cjs', strict: true, codeSplitting: false, minify: { compress: false, mangle } },
  });
  return toAscii(output[0].code);
}

export async function embedRuntime(): Promise<void> {
  let text = '';
  for (const program of ['engine', 'flusher']) {
    // Every start-up parses this text. The engine keeps its names, since they show in users' profiles.
    const source = await bundleToText(`${SOURCE}/${program}/index.ts`, program === 'flusher');
    text += `export function ${program}Source() {\n  return ${JSON.stringify(source)};\n}\n`;
  }
  writeFileSync(`${SOURCE}/embedded.generated.js`, text);

  const ingest = await bundleToText('packages/http/src/ingest/worker.ts');
  const exported = `export function ingestWorkerSource() {\n  return ${JSON.stringify(ingest)};\n}\n`;
  writeFileSync('packages/http/src/ingest/embedded.generated.js', exported);
}
