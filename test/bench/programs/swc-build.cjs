// Usage: node swc-build.cjs FOLDER. Compiles the folder several times with the working directory's SWC, and prints JSON.
const { readdirSync, readFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join, resolve } = require('node:path');

const ROUNDS = 5;
const swc = createRequire(resolve('package.json'))('@swc/core');
const folder = process.argv[2];
const sources = readdirSync(folder, { recursive: true })
  .filter((name) => /\.[jt]s$/.test(name))
  .map((name) => [join(folder, name), readFileSync(join(folder, name), 'utf8')]);

function build(options, files = sources) {
  const plugins = options ? [['kronicler/swc', options]] : [];
  const start = performance.now();
  const outputs = files.map(([filename, text]) => {
    const parser = { syntax: filename.endsWith('.ts') ? 'typescript' : 'ecmascript' };
    const jsc = { target: 'es2022', parser, experimental: { plugins } };
    return swc.transformSync(text, { filename, swcrc: false, sourceMaps: true, jsc }).code;
  });
  const ms = performance.now() - start;
  return { ms, outputs, sites: outputs.flatMap((code) => code.match(/= typeof __kr\w+\d ==/g) ?? []).length };
}

// SWC compiles a plugin to machine code once, and keeps that on disk.
build({}, [['first.js', '']]);
let sites = 0;
const rounds = Array.from({ length: ROUNDS }, () => {
  const [unmarked, plain, all] = [build({}), build(), build({ include: '**', anonymous: true })];
  if (unmarked.sites > 0 || all.sites === 0) throw new Error('The plugin did not follow its options.');
  sites = all.sites;
  const probed = build(
    undefined,
    sources.map(([filename], index) => [filename, all.outputs[index]]),
  );
  return { probed: probed.ms, unmarked: unmarked.ms, plain: plain.ms, all: all.ms };
});
console.log(JSON.stringify({ files: sources.length, sites, rounds }));
