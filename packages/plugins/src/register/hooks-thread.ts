/** ES modules, on the versions of Node that run loader hooks in a thread of their own. No user code runs here. */
import fs from 'node:fs';
import { type LoadHook, syncBuiltinESMExports } from 'node:module';
import type { Settings } from '@kronicler/config';
import type { Member } from './family.ts';
import { isTypeChecked, lentContent, pathOfRead } from './lend-source.ts';
import { awaitsTypeCheck, finishLoad, isCodeRequest } from './load-result.ts';
import { createSources, type Prepared, type Sources } from './sources.ts';

export interface HooksData {
  settings: Settings;
  member: Member;
  /** One word, which is not 0 while the application's thread has source maps on. */
  sourceMaps: Int32Array;
}

let sources: Sources;
/** Files being loaded. CommonJS files stay, since tsx reads them once the hooks below it have returned. */
const rewritten = new Map<string, Prepared>();

export function initialize({ settings, member, sourceMaps }: HooksData): void {
  sources = createSources(settings, member, () => Atomics.load(sourceMaps, 0) !== 0);
  // Both Node and tsx read through this function.
  const { readFile } = fs.promises;
  fs.promises.readFile = (async (file, options) => {
    const prepared = rewritten.get(pathOfRead(file));
    return prepared && !isTypeChecked() ? lentContent(prepared, options) : readFile(file, options);
  }) as typeof readFile;
  syncBuiltinESMExports();
}

export const load: LoadHook = async (url, context, next) => {
  const isLeftToCommonJs = context.format === 'commonjs' && /\.c?js$/.test(url);
  const prepared = isCodeRequest(context) && !isLeftToCommonJs ? sources.prepare(url) : undefined;
  if (!prepared) {
    if (url.startsWith('file:')) rewritten.delete(pathOfRead(new URL(url)));
    return next(url, context);
  }
  rewritten.set(prepared.path, prepared);
  const result = finishLoad(await next(url, context), prepared, url);
  if (awaitsTypeCheck(result.source, prepared)) {
    sources.warn('the files that ts-node loads are not captured. Import kronicler/register after its loader.');
  }
  if (result.source) rewritten.delete(prepared.path);
  return result;
};
