/** The compilers and bundlers that the tests and benchmarks run, other than SWC. */
import { join } from 'node:path';
import { installPeers } from './peers.ts';
import { linkPackage, ROOT } from './project.ts';

const babel = (major) =>
  Object.fromEntries(
    ['core', 'preset-env', 'preset-typescript', 'preset-react', 'plugin-proposal-decorators'].map((name) => [
      `@babel/${name}`,
      major,
    ]),
  );

/** These agree on their versions and have most of their dependencies in common, so they are installed together. */
const SHARED = {
  'babel-7': {
    ...babel('7'),
    '@babel/preset-flow': '7',
    '@babel/cli': '7',
    '@babel/register': '7',
    'babel-loader': '10',
    webpack: '5',
  },
  'typescript-5': { typescript: '5.9', 'ts-patch': '3', 'ts-loader': '9', 'ts-node': '10', webpack: '5' },
  jest: { ...babel('7'), jest: '30', 'babel-jest': '30', 'ts-jest': '29', typescript: '5.9' },
  nest: {
    '@nestjs/cli': '11',
    '@nestjs/common': '11',
    '@nestjs/core': '11',
    '@nestjs/platform-express': '11',
    'reflect-metadata': '0.2',
    rxjs: '7',
  },
  bundlers: {
    '@rollup/plugin-commonjs': '29',
    '@rollup/plugin-typescript': '12',
    '@rspack/cli': '2',
    '@rspack/core': '2.3',
    '@sveltejs/vite-plugin-svelte': '7',
    '@vitejs/plugin-vue': '6',
    esbuild: '0.28',
    rollup: '4',
    'rollup-plugin-esbuild': '6',
    svelte: '5',
    tslib: '2',
    vite: '8',
    vue: '3.5',
    'webpack-cli': '6',
  },
};
const APART = {
  'babel-8': babel('8'),
  'typescript-6': { typescript: '6.0', 'ts-patch': '4' },
};

/** The `node_modules` folder that holds one of the sets above. TypeScript 7 is a dev dependency. */
export function compilerModules(set) {
  if (set === 'typescript-7') return join(ROOT, 'node_modules');
  if (set in APART) return join(installPeers(`compilers-${set}`, APART[set]), 'node_modules');
  return join(installPeers('build-tools', Object.assign({}, ...Object.values(SHARED))), 'node_modules');
}

/** Makes a set resolvable from a project, as if the user had installed it. */
export function linkCompilers(dir, set) {
  const modules = compilerModules(set);
  if (set === 'typescript-7') return linkPackage(dir, 'typescript', join(modules, set));
  for (const name of Object.keys(SHARED[set] ?? APART[set])) linkPackage(dir, name, join(modules, name));
}
