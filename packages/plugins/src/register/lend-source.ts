/**
 * Compilers such as tsx read a file themselves, and drop its comments and lines. To come before them, in whichever order
 * the loaders were registered, Kronicler answers their read with the rewritten text.
 */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';

type Lent = { path: string; code: string };

export function pathOfRead(file: unknown): string {
  if (file instanceof URL && file.protocol === 'file:') return fileURLToPath(file);
  return typeof file === 'string' ? file : '';
}

/** The rewritten file, in the form that a read with these options gives. */
export function lentContent({ code }: Lent, options: unknown): string | Buffer {
  const asText = typeof options === 'string' || (options as { encoding?: string } | null | undefined)?.encoding;
  return asText ? code : Buffer.from(code);
}

/** ts-node would check the types of the probes, so it gets the user's text, and its output is rewritten. */
export function isTypeChecked(): boolean {
  return Symbol.for('ts-node.register.instance') in process;
}

/** Until the returned function is called, `fs.readFileSync` gives the rewritten text. No user code may run before. */
export function lendSource(lent: Lent): () => void {
  return isTypeChecked() ? () => {} : lend(lent, () => {});
}

/** The next `fs.readFileSync` in this tick, if it is of this file, gives `code`. */
export function lendOnce(lent: Lent): void {
  const release = lend(lent, end);
  function end(): void {
    release();
    syncBuiltinESMExports();
  }
  syncBuiltinESMExports();
  Promise.resolve().then(end);
}

function lend(lent: Lent, onRead: () => void): () => void {
  const real = fs.readFileSync;
  let active = true;
  const patched = ((file, options) => {
    const isLent = active && pathOfRead(file) === lent.path;
    onRead();
    return isLent ? lentContent(lent, options) : real(file, options);
  }) as typeof real;
  fs.readFileSync = patched;
  return () => {
    active = false;
    if (fs.readFileSync === patched) fs.readFileSync = real;
  };
}
