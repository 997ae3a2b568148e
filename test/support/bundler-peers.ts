import { createRequire } from 'node:module';
import { join } from 'node:path';
import { installPeers } from './peers.ts';

export function installBundlers() {
  return installPeers('bundlers', {
    '@rollup/plugin-commonjs': '29',
    '@rspack/cli': '2',
    '@rspack/core': '2.3',
    '@sveltejs/vite-plugin-svelte': '7',
    '@vitejs/plugin-vue': '6',
    esbuild: '0.28',
    rollup: '4',
    'rollup-plugin-esbuild': '6',
    svelte: '5',
    'ts-loader': '9',
    typescript: '5.9',
    vite: '8',
    vue: '3.5',
    webpack: '5',
    'webpack-cli': '6',
  });
}

export const requireFrom = (peers) => createRequire(join(peers, 'package.json'));
