/** Probes move columns, so whatever maps a stack trace must be given a map of the code that really runs. */
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import { pathToFileURL } from 'node:url';
import { SCRIPT_FILE } from '../core/rewriter.ts';
import { lendOnce } from './lend-source.ts';

const nodesFormatter = Error.prepareStackTrace;
/** Where the copy of source-map-support that ts-node uses keeps its state. */
const SHARED_DATA = Symbol.for('source-map-support/sharedData');

/** A formatter of traces may take its maps from the text that is compiled, as `hookRequire` and @babel/register do. */
export function hasOtherFormatter(): boolean {
  return Error.prepareStackTrace !== nodesFormatter || SHARED_DATA in globalThis;
}

/** One word that tells the thread of loader hooks whether this thread has source maps on, whenever that changes. */
export function sharedSourceMapSwitch(): Int32Array {
  const word = new Int32Array(new SharedArrayBuffer(4));
  const update = (): number => Atomics.store(word, 0, Number(process.sourceMapsEnabled));
  for (const [holder, name] of [
    [process, 'setSourceMapsEnabled'],
    [Module, 'setSourceMapsSupport'],
  ] as const) {
    const original = Reflect.get(holder, name);
    if (!original) continue;
    Reflect.set(holder, name, (...args: unknown[]) => {
      original.apply(holder, args);
      update();
    });
  }
  syncBuiltinESMExports();
  update();
  return word;
}

/**
 * source-map-support, which is often bundled, finds a map by reading the file from disk. It asks first whether the file
 * exists, and that call is the one watched, since it never throws and so shows in no trace.
 */
export function lendMapsToTraces(sources: {
  hasRun(path: string): boolean;
  prepare(path: string): { mapped(): string } | undefined;
}): void {
  const real = fs.existsSync;
  fs.existsSync = function existsSync(path) {
    if (!real(path)) return false;
    if (typeof path === 'string' && SCRIPT_FILE.test(path) && sources.hasRun(path) && isMappingTrace(existsSync)) {
      const code = sources.prepare(path)?.mapped();
      if (code !== undefined) lendOnce({ path, code });
    }
    return true;
  };
}

/** While V8 formats one trace, it calls no formatter for another. */
function isMappingTrace(callee: typeof fs.existsSync): boolean {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const format = (_error: Error, stack: NodeJS.CallSite[]): boolean =>
    /[\\/]source-map-support[\\/]/.test(stack[0]?.getFileName() ?? '');
  if (!Reflect.set(Error, 'prepareStackTrace', format)) return false;
  try {
    Error.stackTraceLimit = 1;
    const trace: { stack?: unknown } = {};
    Error.captureStackTrace(trace, callee);
    return trace.stack !== false;
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}

/** ts-node answers from memory with what it compiled, which was rewritten afterwards. */
export function overrideCompiled(path: string, code: string): void {
  const shared: { retrieveFileHandlers?: ((file: string) => string | undefined)[] } | undefined = Reflect.get(
    globalThis,
    SHARED_DATA,
  );
  const url = pathToFileURL(path).href;
  shared?.retrieveFileHandlers?.unshift((file) => (file === path || file === url ? code : undefined));
}
