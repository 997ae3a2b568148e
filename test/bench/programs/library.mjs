/** Runs acorn or marked over and over. Prints the median time of the later runs, and a digest of the output. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

const [name, module, inputFile] = process.argv.slice(2);
const library = await import(module);
const input = readFileSync(inputFile, 'utf8');
const work =
  name === 'acorn'
    ? () => library.parse(input, { ecmaVersion: 'latest', sourceType: 'module' })
    : () => library.marked.parse(input);

const RUN_MS = 4000;
const times = [];
let runs = 1;
for (const start = performance.now(); performance.now() - start < RUN_MS; runs++) {
  const before = performance.now();
  work();
  if (before - start > RUN_MS / 2) times.push(performance.now() - before);
}
const digest = createHash('sha256').update(JSON.stringify(work())).digest('hex');
console.log(JSON.stringify({ ms: times.sort((a, b) => a - b)[times.length >> 1], digest, runs }));
