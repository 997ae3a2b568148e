/** What a flusher on the application's thread calls in Node. A double that came before the runtime hides it for good. */
import { BUFFER, BUFFER_METHODS, FS, PATH } from './called.ts';
import { isNodesOwn } from './genuine.ts';
import { loadBuiltIn } from './host.ts';

/** Call it inside `unpatched`. */
export function canFlushHere(): boolean {
  const { Buffer } = loadBuiltIn('node:buffer');
  const needs: [holder: object, names: string[], sources: string[]][] = [
    [loadBuiltIn('node:fs'), FS, ['fs']],
    [loadBuiltIn('node:path'), PATH, ['path']],
    [Buffer, BUFFER, ['buffer']],
    [Buffer.prototype, BUFFER_METHODS, ['buffer', 'internal/buffer']],
    [loadBuiltIn('node:zlib'), ['crc32', 'deflateRawSync', 'inflateRawSync'], ['zlib']],
    [loadBuiltIn('node:os'), ['hostname'], ['os', 'internal/errors']],
  ];
  return needs.every(([holder, names, sources]) =>
    names.every((name) => isNodesOwn(Reflect.get(holder, name), name, sources)),
  );
}
