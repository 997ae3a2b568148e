/** Copies of streams, for what must be read twice or from its end. */
import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

export class Spool {
  #folder: string | undefined;
  #files = 0;

  /** Resolves to the copy's path. */
  async copy(bytes: AsyncIterable<Buffer>): Promise<string> {
    this.#folder ??= mkdtempSync(join(tmpdir(), 'kr-import-'));
    const path = join(this.#folder, String(this.#files++));
    await pipeline(bytes, createWriteStream(path));
    return path;
  }

  /** The path itself, unless it is a pipe or `-`. */
  async rereadable(path: string): Promise<string> {
    if (path === '-') return this.copy(process.stdin);
    const stats = statSync(path, { throwIfNoEntry: false });
    return !stats || stats.isFile() || stats.isDirectory() ? path : this.copy(createReadStream(path));
  }

  remove(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  }
}
