/**
 * A small value in the store's folder that several processes change without a lock. Each version is a numbered
 * folder, and a folder cannot be renamed onto one that holds a file, so of those who build on one version, one wins.
 */
import { mkdirSync, readFileSync, renameSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { errorCode, mayBeGone, statOf, succeeds } from '../file-errors.ts';
import { isRandomId, namesIn, randomId, syncFolder } from '../folder.ts';
import { warnOnce } from '../warning.ts';

const FOLDER = 'cursors';
const FILE = 'value.json';
/** Beside the value, so that a release which knows of no checksum still reads that. */
const CHECKSUM_FILE = 'value.crc32';
const DRAFT_PREFIX = 'draft-';
const NUMBER = /^[1-9]\d{0,14}$/;
/** A draft this old was left by a process that was killed. */
const STALE_DRAFT_MS = 3_600_000;

export interface Version<T> {
  number: number;
  /** Absent before the first write, and if it was damaged. */
  value?: T;
  /** Its value has no checksum, and was taken on its shape alone. */
  isUnchecked?: boolean;
}

const checksumOf = (json: string | Buffer): string => crc32(json).toString(16).padStart(8, '0');

/** Undefined if there is no such plain file. */
function contentOf(path: string): Buffer | undefined {
  try {
    return statOf(path)?.isFile() ? readFileSync(path) : undefined;
  } catch (error) {
    if (mayBeGone(error) || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Never recursive: what someone else has put in the folder stays, and the folder with it. */
function discard(folder: string): void {
  for (const name of [FILE, CHECKSUM_FILE]) succeeds(() => unlinkSync(join(folder, name)));
  succeeds(() => rmdirSync(folder));
}

export class StoredCursor<T> {
  readonly folder: string;
  readonly #parent: string;
  readonly #hasShape: (value: T) => boolean;

  /** `hasShape` judges a value that has no checksum. It may throw for false. */
  constructor(storeDir: string, name: string, hasShape: (value: T) => boolean = () => true) {
    this.#parent = join(storeDir, FOLDER);
    this.folder = join(this.#parent, name);
    this.#hasShape = hasShape;
  }

  read(): Version<T> {
    for (;;) {
      const number = this.#latest();
      if (number === 0) return { number };
      const version = this.#version(number);
      // A slow writer can bring back an old number for a moment, but never the latest.
      if (this.#latest() !== number) continue;
      if (version.value === undefined) {
        warnOnce(
          `the cursor in ${join(this.folder, String(number))} is damaged. It begins again from what the store holds.`,
        );
      }
      return version;
    }
  }

  /** False if another has written since `base` was read: read again. With `durable`, it outlasts a power cut. */
  write(base: Version<T>, value: T, durable: boolean): boolean {
    const number = base.number + 1;
    const draft = join(this.folder, DRAFT_PREFIX + randomId());
    const json = JSON.stringify(value);
    this.create();
    try {
      mkdirSync(draft);
      writeFileSync(join(draft, FILE), json, { flush: durable });
      writeFileSync(join(draft, CHECKSUM_FILE), checksumOf(json), { flush: durable });
      renameSync(draft, join(this.folder, String(number)));
    } catch (error) {
      discard(draft);
      if (this.#latest() >= number) return false;
      throw error;
    }
    if (durable) syncFolder(this.folder);
    const latest = this.#latest();
    for (const name of namesIn(this.folder)) {
      succeeds(() => this.#isSpent(name, latest) && discard(join(this.folder, name)));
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

  #version(number: number): Version<T> {
    const [json, checksum] = [FILE, CHECKSUM_FILE].map((name) => contentOf(join(this.folder, String(number), name)));
    if (!json || (checksum && checksum.toString().trim() !== checksumOf(json))) return { number };
    try {
      const value = JSON.parse(json.toString());
      if (checksum) return { number, value };
      return value?.constructor === Object && this.#hasShape(value) ? { number, value, isUnchecked: true } : { number };
    } catch {
      return { number };
    }
  }

  /** Whether this is a draft or a version that we wrote, and that nobody needs. */
  #isSpent(name: string, latest: number): boolean {
    const path = join(this.folder, name);
    const stats = statOf(path);
    if (!stats?.isDirectory()) return false;
    if (name.startsWith(DRAFT_PREFIX)) {
      return isRandomId(name.slice(DRAFT_PREFIX.length)) && Date.now() - stats.mtimeMs > STALE_DRAFT_MS;
    }
    if (!NUMBER.test(name) || Number(name) >= latest) return false;
    const names = namesIn(path);
    return names.includes(CHECKSUM_FILE) || (names.length === 1 && this.#version(Number(name)).value !== undefined);
  }

  #latest(): number {
    try {
      return namesIn(this.folder).reduce((top, name) => (NUMBER.test(name) ? Math.max(top, Number(name)) : top), 0);
    } catch (error) {
      if (errorCode(error) === 'ENOTDIR') return 0;
      throw error;
    }
  }
}
