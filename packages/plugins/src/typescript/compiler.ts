/** Finds the user's own TypeScript. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as TS from 'typescript';
import { ownRequire } from '../core/own-package.ts';

export type Compiler = typeof TS;

export interface InstalledCompiler {
  dir: string;
  version: string;
  /** From version 7, the compiler is a native program and takes no transformers. */
  isNative: boolean;
}

/** The `typescript` package that a file in `dir` would import, or else the one beside Kronicler. */
export function findCompiler(dir: string): InstalledCompiler | undefined {
  // From there Node does not parse the project's package.json, which tsc takes in more forms than Node does.
  for (const from of [createRequire(join(dir, 'node_modules/index.js')), ownRequire]) {
    try {
      const manifest = from.resolve('typescript/package.json');
      const { version } = JSON.parse(readFileSync(manifest, 'utf8'));
      return { dir: dirname(manifest), version, isNative: Number.parseInt(version, 10) >= 7 };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  return undefined;
}

export function loadCompiler(dir: string): Compiler {
  const found = findCompiler(dir);
  if (!found)
    throw new Error(`kronicler/typescript: TypeScript is not installed in ${dir}. Run "npm install -D typescript".`);
  if (found.isNative) {
    throw new Error(`kronicler/typescript: TypeScript ${found.version} takes no transformers. Build with "kr tsc".`);
  }
  return ownRequire(found.dir);
}

/** Earlier versions do not look for `super()` inside `try`, and would set fields before it. */
export function checkVersion(version: string): void {
  const [major, minor] = version.split('.').map(Number);
  if (major < 5 || (major === 5 && minor < 2)) {
    throw new Error(`Kronicler needs TypeScript 5.2 or later, but this is ${version}. Upgrade "typescript".`);
  }
}
