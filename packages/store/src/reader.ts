/** Opens consistent views of a folder that writers and compaction are changing, and remembers what it has parsed. */
import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { BufferPool } from './buffer-pool.ts';
import { Catalog } from './catalog.ts';
import { errorCode, listSegments, type SegmentFile } from './folder.ts';
import { type LoadedDictionary, Segment } from './segment.ts';
import { StoreError } from './store-error.ts';

/** The segments of a store at one moment, holding every row once. They stay readable until `close`, even if deleted. */
export interface Snapshot {
  segments: Segment[];
  /** Files that are still there, though another segment holds their content. */
  replaced: SegmentFile[];
  close(): void;
}

interface Known {
  /** Names this content in the buffer pool. */
  key: number;
  path: string;
  size: number;
  mtimeMs: number;
  catalog: Catalog;
  dictionary?: LoadedDictionary;
}

const MAX_ATTEMPTS = 100;
/** Beyond this many, the smallest files are opened for each read, so that a neglected folder can still be read. */
const MAX_OPEN_FILES = 900;
/** Sites and paths held in cached dictionaries. */
const DICTIONARY_BUDGET = 300_000;

/** A file went away after it was listed. Take another snapshot. */
export class Vanished extends StoreError {}

function open(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    if (errorCode(error) === 'ENOENT')
      throw new Vanished(`${path} was compacted or pruned while it was being read. Try again.`);
    throw error;
  }
}

export class StoreReader {
  readonly dir: string;
  readonly #pool = new BufferPool();
  #known = new Map<string, Known>();
  readonly #dictionaryBudget: number;
  #dictionaryEntries = 0;
  #lastDictionary: { known: Known; dictionary: LoadedDictionary } | undefined;
  #keys = 0;

  constructor(dir: string, dictionaryBudget: number = DICTIONARY_BUDGET) {
    this.dir = dir;
    this.#dictionaryBudget = dictionaryBudget;
  }

  /** Runs `work` on a snapshot, again if a file that could not be held open went away under it. */
  read<T>(work: (segments: Segment[]) => T): T {
    for (let attempt = 1; ; attempt++) {
      const snapshot = this.snapshot();
      try {
        return work(snapshot.segments);
      } catch (error) {
        if (!(error instanceof Vanished) || attempt === MAX_ATTEMPTS) throw error;
      } finally {
        snapshot.close();
      }
    }
  }

  snapshot(): Snapshot {
    for (let attempt = 1; ; attempt++) {
      try {
        // Listing is not atomic, and can miss both a merged segment and its inputs. A second listing then differs.
        const first = listSegments(this.dir);
        const files = listSegments(this.dir);
        const settled = new Set(first.map(({ path }) => path));
        const isNewLog = (file: SegmentFile): boolean => file.state === 'log' && !settled.has(file.path);
        const older = files.filter((file) => !isNewLog(file));
        if (older.length === first.length && older.every(({ path }) => settled.has(path))) return this.open(files);
        if (attempt >= MAX_ATTEMPTS) throw new StoreError(`${this.dir} changes too fast to be listed. Try again.`);
      } catch (error) {
        if (error instanceof Vanished && attempt < MAX_ATTEMPTS) continue;
        throw this.#unreadable(error);
      }
    }
  }

  /** Differs whenever the store's content may. */
  version(): string {
    const sizeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.size;
    try {
      return listSegments(this.dir)
        .map(({ id, state, path }) => (state === 'log' ? `${id} ${sizeOf(path)}` : id))
        .join();
    } catch (error) {
      throw this.#unreadable(error);
    }
  }

  #unreadable(error: unknown): unknown {
    if (errorCode(error) === undefined) return error;
    return new StoreError(`Cannot read the store in ${this.dir}: ${(error as Error).message}`, { cause: error });
  }

  /** A snapshot of just these files. */
  open(files: SegmentFile[]): Snapshot {
    /** By path: the descriptor, and the size of the file. */
    const held = new Map<string, [number, number]>();
    const close = (): void => {
      for (const [fd] of held.values()) closeSync(fd);
      held.clear();
    };
    const known = new Map<string, Known>();
    const segments: Segment[] = [];
    try {
      for (const file of files) {
        if (known.has(file.id)) continue;
        if (held.size >= MAX_OPEN_FILES) {
          for (const [path, [fd]] of [...held].sort((a, b) => a[1][1] - b[1][1]).slice(0, MAX_OPEN_FILES / 2)) {
            closeSync(fd);
            held.delete(path);
          }
        }
        const fd = open(file.path);
        held.set(file.path, [fd, 0]);
        const { size, mtimeMs } = fstatSync(fd);
        held.set(file.path, [fd, size]);
        const entry = this.#recall(file, size, mtimeMs);
        known.set(file.id, entry);
        const read = (offset: number, length: number): Buffer => {
          const pinned = held.get(file.path)?.[0];
          const descriptor = pinned ?? open(file.path);
          try {
            return this.#pool.read(entry.key, descriptor, offset, Math.max(0, Math.min(length, entry.size - offset)));
          } finally {
            if (pinned === undefined) closeSync(descriptor);
          }
        };
        if (entry.size !== size) {
          this.#known.delete(file.id);
          Object.assign(entry, { size, mtimeMs });
          entry.catalog.update(read, size, file.state !== 'log', file.path);
        }
        const cachedDictionary = (): LoadedDictionary => this.#dictionary(entry);
        segments.push(new Segment({ file, size, writtenMs: mtimeMs, catalog: entry.catalog, read, cachedDictionary }));
      }
    } catch (error) {
      close();
      throw error;
    }
    this.#known = known;
    this.#dictionaryEntries = [...known.values()].reduce((sum, entry) => sum + entriesOf(entry), 0);
    const replaced = new Set(segments.flatMap(({ catalog }) => catalog.replaces));
    return {
      segments: segments.filter(({ file }) => !replaced.has(file.id)),
      replaced: files.filter(({ id }) => replaced.has(id)),
      close,
    };
  }

  #recall(file: SegmentFile, size: number, mtimeMs: number): Known {
    const known = this.#known.get(file.id);
    const unchanged = known?.size === size && known.mtimeMs === mtimeMs;
    if (known?.path === file.path && (unchanged || (file.state === 'log' && size > known.size))) return known;
    return { key: ++this.#keys, path: file.path, size: -1, mtimeMs, catalog: new Catalog() };
  }

  /** Segments are read in order, so once the budget is spent, keeping what is held gives more hits than replacing it. */
  #dictionary(known: Known): LoadedDictionary {
    const last = this.#lastDictionary;
    if (last?.known === known) return last.dictionary;
    if (last && !last.known.dictionary && this.#dictionaryEntries < this.#dictionaryBudget) {
      last.known.dictionary = last.dictionary;
      this.#dictionaryEntries += entriesOf(last.known);
    }
    const dictionary = known.dictionary ?? { sites: [], paths: [], frames: 0, damage: new Map() };
    this.#lastDictionary = { known, dictionary };
    return dictionary;
  }
}

function entriesOf({ dictionary }: Known): number {
  return dictionary ? dictionary.sites.length + dictionary.paths.length : 0;
}
