// Usage: node bundle.mjs BUNDLER JOBS_JSON
// Builds each `{ entry, options }` for Node, and prints what came of it. With no `options`, the plugin is left out.
// It takes the plugin through `require`, since the conformance suite imports it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';

const require = createRequire(resolve('package.json'));
const [name, jobs] = process.argv.slice(2);
const external = [/^kronicler/];

/** On a busy machine, Rolldown also warns of slow plugins. */
const onwarn = (warn) => (log) => /_TIMINGS/.test(log.code + log.message) || warn(log.message);

async function rollupLike(build, input, plugins, warn) {
  const bundle = await build({ input, plugins, external, onwarn: onwarn(warn) });
  return (await bundle.generate({})).output[0].code;
}

async function webpackLike(build, entry, plugins, warn) {
  const config = { mode: 'production', target: 'node', entry, plugins, externals: external, externalsType: 'commonjs' };
  const { errors, warnings } = (await promisify(build)(config)).toJson({ all: false, errors: true, warnings: true });
  if (errors.length > 0) throw new Error(errors[0].message);
  for (const { message } of warnings) warn(message);
  return readFileSync('dist/main.js', 'utf8');
}

const BUNDLERS = {
  rollup: (...args) => rollupLike(require('rollup').rollup, ...args),
  rolldown: (...args) => rollupLike(require('rolldown').rolldown, ...args),
  webpack: (...args) => webpackLike(require('webpack'), ...args),
  rspack: (...args) => webpackLike(require('@rspack/core').rspack, ...args),
  async vite(ssr, plugins, warn) {
    const build = { ssr, write: false, rolldownOptions: { onwarn: onwarn(warn) } };
    return (await require('vite').build({ configFile: false, logLevel: 'silent', plugins, build })).output[0].code;
  },
  async esbuild(entry, plugins, warn) {
    const options = { bundle: true, write: false, format: 'esm', packages: 'external', logLevel: 'silent' };
    const { outputFiles, warnings } = await require('esbuild').build({ ...options, entryPoints: [entry], plugins });
    for (const { text } of warnings) warn(text);
    return outputFiles[0].text;
  },
};

const results = {};
for (const [key, { entry, options, enabled = '' }] of Object.entries(JSON.parse(jobs))) {
  process.env.KRONICLER_ENABLED = enabled;
  const warnings = [];
  try {
    const plugins = options ? [require(`kronicler/${name}`)(options)] : [];
    results[key] = { code: await BUNDLERS[name](entry, plugins, (text) => warnings.push(text)), warnings };
  } catch (error) {
    results[key] = { error: stripVTControlCharacters(error.message).replace(/\n +at .*/g, '') };
  }
}
console.log(JSON.stringify(results));
