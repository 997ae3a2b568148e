/** ES modules, on the versions of Node whose loader hooks can run in the application's thread. */
import Module, { type LoadFnOutput, type LoadHookContext, syncBuiltinESMExports } from 'node:module';
import { isTypeChecked, lendOnce, lendSource } from './lend-source.ts';
import { finishLoad, isCodeRequest } from './load-result.ts';
import type { Sources } from './sources.ts';

type Load = (url: string, context: LoadHookContext) => LoadFnOutput;
type Hooks = { load(url: string, context: LoadHookContext, next: Load): LoadFnOutput };

/** Earlier versions have `registerHooks`, but mishandle imported CommonJS once it is used. tsx draws the same line. */
const FIRST_SOUND: Record<number, [minor: number, patch: number]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

export function hasSoundSyncHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  const first = FIRST_SOUND[major];
  const isRecent = first ? minor > first[0] || (minor === first[0] && patch >= first[1]) : major > 25;
  return isRecent && 'registerHooks' in Module;
}

export function hookInThread(sources: Sources): void {
  (Module as unknown as { registerHooks(hooks: Hooks): void }).registerHooks({
    load(url, context, next) {
      const prepared = isCodeRequest(context) ? sources.prepare(url) : undefined;
      if (!prepared) return next(url, context);
      const release = lendSource(prepared);
      // For a CommonJS file, tsx reads through a named import.
      const needsSync = /^commonjs/.test(context.format ?? 'commonjs');
      if (needsSync) syncBuiltinESMExports();
      let result: LoadFnOutput;
      try {
        result = finishLoad(next(url, context), prepared, url);
      } finally {
        release();
        if (needsSync) syncBuiltinESMExports();
      }
      // Where a thread of hooks gave no source, tsx reads the file once this hook returns, and Node runs what it makes.
      if (!result.source && /\.(c?ts|[jt]sx)$/.test(prepared.path) && !isTypeChecked()) lendOnce(prepared);
      return result;
    },
  });
}
