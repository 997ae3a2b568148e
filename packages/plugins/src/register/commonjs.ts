/** Files that the CommonJS loader compiles, which include the ES module that a `require()` names. */
import Module from 'node:module';
import { lendSource } from './lend-source.ts';
import type { Prepared, Sources } from './sources.ts';

export interface LoaderPrototype {
  load(this: object, filename: string): unknown;
  _compile(this: object, content: string, filename: string, ...rest: unknown[]): unknown;
}

export function hookCommonJs(sources: Sources): void {
  const prototype = Module.prototype as unknown as LoaderPrototype;
  const { load, _compile: compile } = prototype;
  const loading = new WeakMap<object, { prepared: Prepared; release(): void }>();

  prototype.load = function (filename) {
    const prepared = sources.prepare(filename);
    if (!prepared) return load.call(this, filename);
    const release = lendSource(prepared);
    loading.set(this, { prepared, release });
    try {
      return load.call(this, filename);
    } finally {
      release();
      loading.delete(this);
    }
  };

  prototype._compile = function (content, filename, ...rest) {
    const entry = loading.get(this);
    entry?.release();
    const code = entry ? entry.prepared.finish(content) : content;
    // With `hookRequire`, source-map-support stands above this hook and keeps the text that it last saw.
    const isKeptAbove = code !== content && '__sourceMapSupport' in prototype._compile;
    if (isKeptAbove) loading.delete(this);
    return (isKeptAbove ? prototype._compile : compile).call(this, code, filename, ...rest);
  };
}
