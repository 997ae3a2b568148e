/** The versions of Babel, TypeScript and their companions that the tests and benchmarks run. */
import { join } from 'node:path';
import { installPeers } from './peers.ts';
import { linkPackage } from './project.ts';

const babel = (major) =>
  Object.fromEntries(
    ['core', 'preset-env', 'preset-typescript', 'preset-react', 'plugin-proposal-decorators'].map((name) => [
      `@babel/${name}`,
      major,
    ]),
  );

const SETS = {
  'babel-7': {
    ...babel('7'),
    '@babel/preset-flow': '7',
    '@babel/cli': '7',
    '@babel/register': '7',
    'babel-loader': '10',
    webpack: '5',
  },
  'babel-8': babel('8'),
  'typescript-5': { typescript: '5.9', 'ts-patch': '3', 'ts-loader': '9', webpack: '5' },
  'typescript-6': { typescript: '6.0', 'ts-patch': '4' },
  'typescript-7': { typescript: '7' },
  jest: { ...babel('7'), jest: '30', 'babel-jest': '30', 'ts-jest': '29', typescript: '5.9' },
  nest: {
    '@nestjs/cli': '11',
    '@nestjs/common': '11',
    '@nestjs/core': '11',
    '@nestjs/platform-express': '11',
    'reflect-metadata': '0.2',
    rxjs: '7',
  },
};

/** The `node_modules` folder that holds one of the sets above. */
export function compilerModules(set) {
  return join(installPeers(`compilers-${set}`, SETS[set]), 'node_modules');
}

/** Makes a set resolvable from a project, as if the user had installed it. */
export function linkCompilers(dir, set) {
  const modules = compilerModules(set);
  for (const name of Object.keys(SETS[set])) linkPackage(dir, name, join(modules, name));
}
