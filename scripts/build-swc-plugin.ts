/** Compiles the SWC plugin to WebAssembly. That takes seconds, so the result is kept until its sources change. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { generateSwcTables } from './generate-swc-tables.ts';

const SOURCE = 'packages/swc-plugin/assembly';
const COMPILER = 'node_modules/assemblyscript';
const CACHE = 'node_modules/.cache/kronicler';
// SWC drops the instance after each file, so the plugin needs no garbage collector.
const FLAGS = ['--runtime', 'stub', '--use', `abort=${SOURCE}/abort/abort`, '--optimizeLevel', '2', '--noColors'];

function digestOfSources(): string {
  const sources = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));
  const hash = createHash('sha256')
    .update(FLAGS.join(' '))
    .update(readFileSync(`${COMPILER}/package.json`));
  for (const path of sources.sort()) hash.update(path).update(readFileSync(`${SOURCE}/${path}`));
  return hash.digest('hex').slice(0, 16);
}

export async function buildSwcPlugin(): Promise<void> {
  generateSwcTables(SOURCE);
  const cached = `${CACHE}/swc-${digestOfSources()}.wasm`;
  if (!existsSync(cached)) {
    mkdirSync(CACHE, { recursive: true });
    const staging = `${CACHE}/staging-${process.pid}.wasm`;
    const compiler = [`${COMPILER}/bin/asc.js`, `${SOURCE}/index.ts`, '--outFile', staging, ...FLAGS];
    await promisify(execFile)(process.execPath, compiler);
    renameSync(staging, cached);
  }
  mkdirSync('dist', { recursive: true });
  copyFileSync(cached, 'dist/swc.wasm');
  // @swc/core ignores `exports`, and looks for `kronicler/swc` as a folder.
  mkdirSync('swc', { recursive: true });
  writeFileSync('swc/package.json', '{ "main": "../dist/swc.wasm" }\n');
}
