/**
 * What the threads and processes of one program tell each other: that a glob took a file, or a line was printed.
 * Threads share memory. Child processes leave files in a temporary folder, which the first process removes.
 */
import fs from 'node:fs';
import { join } from 'node:path';

/** Taken now, since the program may mock them. */
const { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } = fs;

/** Notes past this many in a process are not kept. Untouched slots cost no memory. */
const SLOTS = 1 << 17;

export interface NotesHandle {
  slots: Int32Array;
  /** Absent where no other process could read them. */
  folder: string | undefined;
}

export function createSlots(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(SLOTS * Int32Array.BYTES_PER_ELEMENT));
}

/** FNV-1a, never 0. */
function hashOf(note: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < note.length; at++) hash = Math.imul(hash ^ note.charCodeAt(at), 0x01000193);
  return hash || 1;
}

export class Notes {
  readonly handle: NotesHandle;

  constructor(handle: NotesHandle) {
    this.handle = handle;
  }

  /** For this process's threads. Returns whether the note is new. */
  add(note: string): boolean {
    const hash = hashOf(note);
    return this.#probe(hash, (slots, at) => Atomics.compareExchange(slots, at, 0, hash)) === 0;
  }

  has(note: string): boolean {
    const hash = hashOf(note);
    return this.#probe(hash, Atomics.load) === hash;
  }

  /** For the other processes too. Returns whether the note is new, as far as can be told. */
  publish(note: string): boolean {
    const { folder } = this.handle;
    if (!this.add(note)) return false;
    try {
      if (!folder) return true;
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, String(hashOf(note) >>> 0)), note, { flag: 'wx' });
      return true;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== 'EEXIST';
    }
  }

  withdraw(note: string): void {
    this.#remove(String(hashOf(note) >>> 0));
  }

  /** Reads what was published, and removes the folder. */
  collect(): string[] {
    const { folder } = this.handle;
    if (!folder || !existsSync(folder)) return [];
    try {
      return readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
    } finally {
      this.#remove('');
    }
  }

  #remove(name: string): void {
    try {
      if (this.handle.folder) rmSync(join(this.handle.folder, name), { recursive: true, force: true });
    } catch {
      // It is left for the system to clean up.
    }
  }

  /** The first slot, from the hash's own on, that was empty or holds it. */
  #probe(hash: number, read: (slots: Int32Array, at: number) => number): number | undefined {
    for (let step = 0; step < SLOTS; step++) {
      const found = read(this.handle.slots, (hash + step) & (SLOTS - 1));
      if (found === 0 || found === hash) return found;
    }
    return undefined;
  }
}
