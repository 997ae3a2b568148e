/** The descriptors of one snapshot. */
import { closeSync, constants, fstatSync, openSync, type Stats } from 'node:fs';
import { errorCode } from '../file-errors.ts';

/** Beyond this many, the smallest files are opened for each read, so that a neglected folder can still be read. */
const MAX_OPEN_FILES = 900;
/** A pipe with a segment's name must not block its reader. Windows has neither the flag nor such pipes. */
const FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

export class OpenFiles {
  readonly #held = new Map<string, { fd: number; size: number }>();
  #room = MAX_OPEN_FILES;

  hold(path: string): Stats {
    if (this.#held.size >= this.#room) this.#closeSmallerHalf();
    const file = { fd: this.#open(path), size: 0 };
    this.#held.set(path, file);
    const stats = fstatSync(file.fd);
    file.size = stats.size;
    return stats;
  }

  use<T>(path: string, work: (fd: number) => T): T {
    const held = this.#held.get(path);
    if (held) return work(held.fd);
    const fd = this.#open(path);
    try {
      return work(fd);
    } finally {
      closeSync(fd);
    }
  }

  close(): void {
    for (const { fd } of this.#held.values()) closeSync(fd);
    this.#held.clear();
  }

  #open(path: string): number {
    try {
      return openSync(path, FLAGS);
    } catch (error) {
      if (errorCode(error) !== 'EMFILE' || this.#held.size === 0) throw error;
      this.#room = Math.ceil(this.#held.size / 2);
      this.#closeSmallerHalf();
      return this.#open(path);
    }
  }

  #closeSmallerHalf(): void {
    const bySize = [...this.#held].sort((a, b) => a[1].size - b[1].size);
    for (const [path, { fd }] of bySize.slice(0, Math.ceil(bySize.length / 2))) {
      closeSync(fd);
      this.#held.delete(path);
    }
  }
}
