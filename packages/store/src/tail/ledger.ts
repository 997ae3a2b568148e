/**
 * A small value in the store's folder that several processes change without a lock. Each version is a numbered
 * folder, and a folder cannot be renamed onto one that holds a file, so of those who build on one version, one wins.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, namesIn, randomId, syncFolder } from '../folder.ts';

const FOLDER = 'cursors';
const FILE = 'value.json';
/** A draft this old was left by a process that was killed. */
const STALE_DRAFT_MS = 3_600_000;

export interface Version<T> {
  number: number;
  /** Absent before the first write, and if it was damaged. */
  value?: T;
}

export class Ledger<T> {
  readonly folder: string;
  readonly #parent: string;

  constructor(storeDir: string, name: string) {
    this.#parent = join(storeDir, FOLDER);
    this.folder = join(this.#parent, name);
  }

  read(): Version<T> {
    for (;;) {
      const number = this.#latest();
      if (number === 0) return { number };
      let value: T | undefined;
      try {
        value = JSON.parse(readFileSync(join(this.folder, String(number), FILE), 'utf8'));
      } catch (error) {
        if (!(error instanceof SyntaxError) && errorCode(error) !== 'ENOENT') throw error;
      }
      // A slow writer can bring back an old number for a moment, but never the latest.
      if (this.#latest() === number) return { number, value };
    }
  }

  /** False if another has written since `base` was read: read again. With `durable`, it outlasts a power cut. */
  write(base: Version<T>, value: T, durable: boolean): boolean {
    const number = base.number + 1;
    const draft = join(this.folder, `draft-${randomId()}`);
    this.create();
    try {
      mkdirSync(draft);
      writeFileSync(join(draft, FILE), JSON.stringify(value), { flush: durable });
      renameSync(draft, join(this.folder, String(number)));
    } catch (error) {
      rmSync(draft, { recursive: true, force: true });
      if (this.#latest() >= number) return false;
      throw error;
    }
    if (durable) syncFolder(this.folder);
    const latest = this.#latest();
    for (const name of namesIn(this.folder)) {
      const path = join(this.folder, name);
      const changedMs = name.startsWith('draft-') && statSync(path, { throwIfNoEntry: false })?.mtimeMs;
      const isStale = changedMs ? Date.now() - changedMs > STALE_DRAFT_MS : Number(name) < latest;
      if (isStale) rmSync(path, { recursive: true, force: true, maxRetries: 3, retryDelay: 1 });
    }
    return latest === number;
  }

  /** Throws if the store's own folder does not exist. */
  create(): void {
    for (const folder of [this.#parent, this.folder]) {
      try {
        mkdirSync(folder);
        if (folder === this.#parent) writeFileSync(join(folder, '.gitignore'), '*\n');
      } catch (error) {
        if (errorCode(error) !== 'EEXIST') throw error;
      }
    }
  }

  #latest(): number {
    return namesIn(this.folder).reduce((top, name) => (/^\d+$/.test(name) ? Math.max(top, Number(name)) : top), 0);
  }
}
