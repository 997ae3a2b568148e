/** What a flusher on the application's thread calls in Node. A double that came before the runtime hides it for good. */
import { isNodesOwn } from './genuine.ts';
import { loadBuiltIn } from './host.ts';

/** Call it inside `unpatched`. */
export function canFlushHere(): boolean {
  const { Buffer } = loadBuiltIn('node:buffer');
  const needs: [holder: object, names: RegExp, sources: string[]][] = [
    [
      loadBuiltIn('node:fs'),
      /^(exists|open|close|read|readFile|readdir|write|writeFile|[fl]?stat|fsync|ftruncate|rename|mkdir|rm|rmdir|unlink|utimes)Sync$/,
      ['fs'],
    ],
    [loadBuiltIn('node:path'), /^(join|resolve|dirname|normalize|toNamespacedPath)$/, ['path']],
    [Buffer, /^(alloc|from|byteLength|compare|concat|isBuffer|isEncoding)/, ['buffer']],
    [
      Buffer.prototype,
      /^(copy|equals|fill|indexOf|subarray|slice|toString|write|(utf8|latin1)\w+|(read|write)(Double|UInt\d*)LE)$/,
      ['buffer', 'internal/buffer'],
    ],
    [loadBuiltIn('node:zlib'), /^(crc32|(de|in)flateRawSync)$/, ['zlib']],
    [loadBuiltIn('node:os'), /^hostname$/, ['os', 'internal/errors']],
  ];
  return needs.every(([holder, names, sources]) =>
    Object.keys(holder).every((name) => !names.test(name) || isNodesOwn(Reflect.get(holder, name), name, sources)),
  );
}
