// Compiles the project's src/ to out/ as a build script would. Usage: node babel-build.cjs [PLUGIN]
const { mkdirSync, readdirSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { dirname, join, resolve } = require('node:path');

const babel = createRequire(resolve('package.json'))('@babel/core');
const options = {
  sourceMaps: true,
  targets: { node: '20' },
  presets: [['@babel/preset-env', { modules: 'commonjs' }], '@babel/preset-typescript'],
  plugins: process.argv.slice(2),
};
for (const file of readdirSync('src', { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name))) {
  const { code, map } = babel.transformFileSync(join('src', file), options);
  const output = join('out', file.replace(/\.ts$/, '.js'));
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output, code);
  writeFileSync(`${output}.map`, JSON.stringify(map));
}
