/**
 * Compilers such as tsx read a file themselves, and drop its comments and lines. To come before them, in whichever order
 * the loaders were registered, Kronicler answers their read with the rewritten text.
 */
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Prepared } from './sources.ts';

export function pathOfRead(file: unknown): string {
  if (file instanceof URL && file.protocol === 'file:') return fileURLToPath(file);
  return typeof file === 'string' ? file : '';
}

/** The rewritten file, in the form that a read with these options gives. */
export function lentContent({ code }: Pick<Prepared, 'code'>, options: unknown): string | Buffer {
  const asText = typeof options === 'string' || (options as { encoding?: string } | null | undefined)?.encoding;
  return asText ? code : Buffer.from(code);
}

/** ts-node would check the types of the probes, so it gets the user's text, and its output is rewritten. */
export function isTypeChecked(): boolean {
  return Symbol.for('ts-node.register.instance') in process;
}

/** Until the returned function is called, `fs.readFileSync` gives the rewritten text. No user code may run before. */
export function lendSource(prepared: Prepared): () => void {
  if (isTypeChecked()) return () => {};
  const real = fs.readFileSync;
  let active = true;
  const patched = ((file, options) =>
    active && pathOfRead(file) === prepared.path ? lentContent(prepared, options) : real(file, options)) as typeof real;
  fs.readFileSync = patched;
  return () => {
    active = false;
    if (fs.readFileSync === patched) fs.readFileSync = real;
  };
}

/** The next `fs.readFileSync`, if it is of this file, gives `code`. */
export function lendOnce(path: string, code: string): void {
  const real = fs.readFileSync;
  fs.readFileSync = ((file, options) => {
    fs.readFileSync = real;
    return file === path ? lentContent({ code }, options) : real(file, options);
  }) as typeof real;
}
