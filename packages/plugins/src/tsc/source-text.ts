import { readFileSync } from 'node:fs';

/** A file as tsc reads it: UTF-8, or UTF-16 with a byte-order mark. `undefined` if it cannot be read. */
export function readSourceText(path: string): string | undefined {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch {
    return undefined;
  }
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}
