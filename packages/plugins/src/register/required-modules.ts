/**
 * What a required ES module imports, on the versions of Node that have no in-thread hooks. Their loader reads these
 * files past every hook, with a `readFileSync` that it took at start-up. That function still opens files through the
 * public `fs.openSync`, so while a module loads, the loader is handed an unlinked copy of the rewritten text.
 */
import fs from 'node:fs';
import Module from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { LoaderPrototype } from './commonjs.ts';
import type { Sources } from './sources.ts';

export function hookRequiredModules(sources: Sources): void {
  const prototype = Module.prototype as unknown as LoaderPrototype;
  const { _compile: compile } = prototype;
  const { openSync, writeFileSync, rmSync } = fs;
  let depth = 0;

  function openCopy(code: string): number | undefined {
    const path = join(tmpdir(), `kronicler-${crypto.randomUUID()}`);
    try {
      writeFileSync(path, code, { flag: 'wx', mode: 0o600 });
      try {
        return openSync(path, 'r');
      } finally {
        rmSync(path);
      }
    } catch {
      // With no writable temporary folder, the file runs uncaptured.
      return undefined;
    }
  }

  fs.openSync = function open(file, ...rest) {
    const prepared =
      depth > 0 && file instanceof URL && isCalledByLoader(open) ? sources.prepare(file.href) : undefined;
    return (prepared && openCopy(prepared.finish(prepared.original))) ?? openSync(file, ...rest);
  };

  prototype._compile = function (...args) {
    depth++;
    try {
      return compile.apply(this, args);
    } finally {
      depth--;
    }
  };
}

/** The program may read its own files while it loads, and must then get them as they are. */
function isCalledByLoader(callee: typeof fs.openSync): boolean {
  const { stackTraceLimit, prepareStackTrace } = Error;
  try {
    Error.stackTraceLimit = 2;
    Error.prepareStackTrace = (_error, stack) => stack[1]?.getFileName();
    const trace: { stack?: unknown } = {};
    Error.captureStackTrace(trace, callee);
    return trace.stack === 'node:internal/modules/esm/load';
  } catch {
    // `--frozen-intrinsics`
    return false;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}
