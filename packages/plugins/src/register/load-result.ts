import type { LoadFnOutput } from 'node:module';
import { isTypeChecked } from './lend-source.ts';
import type { Prepared } from './sources.ts';

/** Whether a load hook is asked for code, and not for the file's text or bytes. */
export function isCodeRequest(context: { importAttributes?: { type?: string } }): boolean {
  return context.importAttributes?.type === undefined;
}

/** A result with no source goes on to the CommonJS loader, which has a hook of its own. */
export function finishLoad(result: LoadFnOutput, prepared: Prepared, url: string): LoadFnOutput {
  const { source } = result;
  if (source === null || source === undefined) return result;
  const loaded = typeof source === 'string' ? source : new TextDecoder().decode(source);
  if (awaitsTypeCheck(loaded, prepared)) return result;
  const code = prepared.finish(loaded, /[?#]/.test(url));
  return code === loaded ? result : { ...result, source: code };
}

/** Whether ts-node stands above the hook, and has yet to compile what was loaded. */
export function awaitsTypeCheck(loaded: unknown, { path, original }: Prepared): boolean {
  return isTypeChecked() && /\.[cm]?tsx?$/.test(path) && String(loaded).trimStart() === original.trimStart();
}
