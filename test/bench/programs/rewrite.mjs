// Usage: node rewrite.mjs istanbul|all|unmarked PEERS FOLDER
// Instruments every source file in the folder, with source maps, and prints what each pass took.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const PASSES = 3;
const [tool, peers, root] = process.argv.slice(2);
const files = readdirSync(root, { recursive: true })
  .filter((name) => /(?<!\.d)\.m?[jt]s$/.test(name))
  .map((name) => ({ path: join(root, name), text: readFileSync(join(root, name), 'utf8') }));

async function load() {
  if (tool === 'istanbul') {
    const { createInstrumenter, defaultOpts } = createRequire(join(peers, 'package.json'))('istanbul-lib-instrument');
    const parserPlugins = [...defaultOpts.parserPlugins, 'typescript'];
    const instrumenter = createInstrumenter({ esModules: true, produceSourceMap: true, parserPlugins });
    return ({ text, path }) => instrumenter.instrumentSync(text, path);
  }
  const { default: kronicler } = await import('kronicler/rollup');
  const { transform } = kronicler(tool === 'all' ? { root, include: '**', anonymous: true } : { root });
  return ({ text, path }) => transform.handler.call({ warn: console.error }, text, path)?.code;
}

const instrument = await load();
let changed = 0;
const passesMs = Array.from({ length: PASSES }, () => {
  const start = performance.now();
  changed = files.filter(instrument).length;
  return performance.now() - start;
});
const chars = files.reduce((sum, { text }) => sum + text.length, 0);
console.log(
  JSON.stringify({ files: files.length, chars, changed, firstMs: passesMs[0], warmMs: Math.min(...passesMs) }),
);
