/**
 * A bounded cache of slabs of files, least recently used out first. Small records lie side by side, so one read of the
 * file serves hundreds of them. Large reads pass it by.
 */
import { readAt } from './record-reader.ts';

export const SLAB_BYTES = 32_768;
const LARGEST_POOLED_READ = 4096;

export class BufferPool {
  readonly #slabs = new Map<string, Buffer>();
  readonly #capacity: number;
  /** The slab used last, which needs no look-up. */
  #recent: { file: number; slab: number; bytes: Buffer } | undefined;

  constructor(capacityBytes: number = 8 * 2 ** 20) {
    this.#capacity = Math.max(1, Math.floor(capacityBytes / SLAB_BYTES));
  }

  get heldBytes(): number {
    return this.#slabs.size * SLAB_BYTES;
  }

  /** `file` names content that only ever grows. The bytes stay valid, and must not be changed. */
  read(file: number, fd: number, offset: number, length: number): Buffer {
    const slab = Math.floor(offset / SLAB_BYTES);
    const start = offset - slab * SLAB_BYTES;
    const end = start + length;
    if (length > LARGEST_POOLED_READ || end > SLAB_BYTES) return readAt(fd, offset, length);
    const recent = this.#recent;
    if (recent?.file === file && recent.slab === slab && end <= recent.bytes.length)
      return recent.bytes.subarray(start, end);

    const key = `${file} ${slab}`;
    let bytes = this.#slabs.get(key);
    this.#slabs.delete(key);
    if (!bytes || end > bytes.length) bytes = readAt(fd, slab * SLAB_BYTES, SLAB_BYTES);
    this.#slabs.set(key, bytes);
    if (this.#slabs.size > this.#capacity) this.#slabs.delete(this.#slabs.keys().next().value as string);
    this.#recent = { file, slab, bytes };
    return bytes.subarray(start, end);
  }
}
