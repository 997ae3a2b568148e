/** The files of `dist/` that `package.json` points at, each with its source. */

/** Built as ESM and CommonJS, with types for both. */
export const LIBRARY_ENTRIES: Record<string, string> = {
  index: 'packages/toolkit/src/index.ts',
  http: 'packages/http/src/index.ts',
  babel: 'packages/plugins/src/babel.ts',
  register: 'packages/plugins/src/register.ts',
  'swc-config': 'packages/plugins/src/swc-config.ts',
  typescript: 'packages/plugins/src/typescript.ts',
  vite: 'packages/plugins/src/vite.ts',
  rollup: 'packages/plugins/src/rollup.ts',
  rolldown: 'packages/plugins/src/rolldown.ts',
  esbuild: 'packages/plugins/src/esbuild.ts',
  webpack: 'packages/plugins/src/webpack.ts',
  rspack: 'packages/plugins/src/rspack.ts',
};

/** Built as ESM alone, without types: programs, preloads and loader hooks. */
export const PROGRAM_ENTRIES: Record<string, string> = {
  kr: 'packages/cli/src/kr.ts',
  fleet: 'packages/fleet/src/index.ts',
  'register-hooks': 'packages/plugins/src/register/hooks-thread.ts',
  'vitest-setup': 'packages/plugins/src/vitest-setup.ts',
};

/** Like library entries, but each is one file that imports nothing, so that any bundler can take it. */
export const STANDALONE_ENTRIES: Record<string, string> = {
  'index-inert': 'packages/toolkit/src/index-inert.ts',
  runtime: 'packages/runtime/src/entry.ts',
  'runtime-inert': 'packages/runtime/src/entry-inert.ts',
};
