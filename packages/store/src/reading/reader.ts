/** Opens consistent views of a folder that writers and compaction are changing, and remembers what it has parsed. */
import { statSync } from 'node:fs';
import { errorCode, mayBeGone, statOf, succeeds } from '../file-errors.ts';
import { listSegments, type SegmentFile } from '../folder.ts';
import { Damage } from '../format/bytes.ts';
import { StoreError } from '../store-error.ts';
import { BufferPool } from './buffer-pool.ts';
import { Catalog } from './catalog.ts';
import { OpenFiles } from './open-files.ts';
import { type LoadedDictionary, Segment } from './segment.ts';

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

export interface ReaderOptions {
  dictionaryBudget?: number;
  /**
   * A file that the system will not let be read counts as damaged. That suits a question, whose answer says so. It does
   * not suit a shipper or compaction, which would give up for good what may be readable a moment later.
   */
  skipsUnreadable?: boolean;
}

const MAX_ATTEMPTS = 100;
/** A file that stays listed, yet seems gone this many times, is unreadable. The pauses between add up to 60 ms. */
const MAX_MISSES = 5;
const MISS_PAUSE_MS = 10;
/** Sites and paths held in cached dictionaries. */
const DICTIONARY_BUDGET = 300_000;

const NOT_A_FILE = 'it is not a file';

/** A file went away after it was listed. Take another snapshot. */
export class Vanished extends StoreError {}

function vanished(path: string): Vanished {
  return new Vanished(`${path} was compacted or pruned while it was being read. Try again.`);
}

/** Stands for a file that could not be opened. It holds nothing, and says why. */
function placeholder(file: SegmentFile, reason: string): Segment {
  const catalog = new Catalog();
  catalog.damage.set(0, reason);
  const cachedDictionary = (): LoadedDictionary => ({ sites: [], paths: [], records: 0, damage: new Map() });
  return new Segment({ file, size: 0, writtenMs: 0, catalog, read: () => Buffer.alloc(0), cachedDictionary });
}

export class StoreReader {
  readonly dir: string;
  readonly #pool = new BufferPool();
  #known = new Map<string, Known>();
  readonly #dictionaryBudget: number;
  readonly #skipsUnreadable: boolean;
  #dictionaryEntries = 0;
  #lastDictionary: { known: Known; dictionary: LoadedDictionary } | undefined;
  #keys = 0;

  constructor(dir: string, { dictionaryBudget = DICTIONARY_BUDGET, skipsUnreadable = false }: ReaderOptions = {}) {
    this.dir = dir;
    this.#dictionaryBudget = dictionaryBudget;
    this.#skipsUnreadable = skipsUnreadable;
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
    const misses = new Map<string, number>();
    for (let attempt = 1; ; attempt++) {
      try {
        // Listing is not atomic, and can miss both a merged segment and its inputs. A second listing then differs.
        const first = listSegments(this.dir);
        const files = listSegments(this.dir);
        const settled = new Set(first.map(({ path }) => path));
        const isNewLog = (file: SegmentFile): boolean => file.state === 'log' && !settled.has(file.path);
        const older = files.filter((file) => !isNewLog(file));
        if (older.length === first.length && older.every(({ path }) => settled.has(path)))
          return this.open(files, misses);
        if (attempt >= MAX_ATTEMPTS) throw new StoreError(`${this.dir} changes too fast to be listed. Try again.`);
      } catch (error) {
        if (error instanceof Vanished && attempt < MAX_ATTEMPTS) continue;
        throw this.#unreadable(error);
      }
    }
  }

  /** Differs whenever the store's content may. */
  version(): string {
    const sizeOf = (path: string): number | undefined => {
      let size: number | undefined;
      succeeds(() => {
        size = statSync(path).size;
      });
      return size;
    };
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

  /** A snapshot of just these files. `misses` counts, by path, how often earlier attempts found one gone. */
  open(files: SegmentFile[], misses: Map<string, number> = new Map()): Snapshot {
    const held = new OpenFiles();
    const known = new Map<string, Known>();
    const segments: Segment[] = [];
    const failures = new Map<SegmentFile, unknown>();
    try {
      for (const file of files) {
        if (known.has(file.id)) continue;
        try {
          segments.push(this.#openSegment(file, held, known));
        } catch (error) {
          if (errorCode(error) === undefined) throw error;
          failures.set(file, error);
        }
      }
      const replaced = new Set(segments.flatMap(({ catalog }) => catalog.replaces));
      const missing = [...failures].filter(([{ id }]) => !replaced.has(id) && !known.has(id));
      const placeholders = this.#standIn(missing, misses, segments.length > 0);
      this.#known = known;
      this.#dictionaryEntries = [...known.values()].reduce((sum, entry) => sum + entriesOf(entry), 0);
      return {
        segments: [...segments.filter(({ file }) => !replaced.has(file.id)), ...placeholders],
        replaced: files.filter(({ id }) => replaced.has(id)),
        close: () => held.close(),
      };
    } catch (error) {
      held.close();
      throw error;
    }
  }

  #openSegment(file: SegmentFile, held: OpenFiles, known: Map<string, Known>): Segment {
    const stats = held.hold(file.path);
    if (!stats.isFile()) return placeholder(file, NOT_A_FILE);
    const { size, mtimeMs } = stats;
    const entry = this.#cached(file, size, mtimeMs);
    const readOrThrow = (offset: number, length: number): Buffer =>
      held.use(file.path, (fd) =>
        this.#pool.read(entry.key, fd, offset, Math.max(0, Math.min(length, entry.size - offset))),
      );
    if (entry.size !== size) {
      this.#known.delete(file.id);
      Object.assign(entry, { size, mtimeMs });
      entry.catalog.update(readOrThrow, size, file.state !== 'log', file.path);
    }
    known.set(file.id, entry);
    const read = (offset: number, length: number): Buffer => {
      try {
        return readOrThrow(offset, length);
      } catch (error) {
        if (mayBeGone(error)) throw vanished(file.path);
        throw this.#skipsUnreadable && errorCode(error) === 'EIO' ? new Damage('the disk cannot read it') : error;
      }
    };
    const cachedDictionary = (): LoadedDictionary => this.#dictionary(entry);
    return new Segment({ file, size, writtenMs: mtimeMs, catalog: entry.catalog, read, cachedDictionary });
  }

  /** For files whose content no other segment holds. Throws `Vanished` while another listing may yet do better. */
  #standIn(missing: [SegmentFile, unknown][], misses: Map<string, number>, anyOpened: boolean): Segment[] {
    const isLink = (path: string): boolean => statOf(path)?.isSymbolicLink() === true;
    const gone = missing.filter(([{ path }, error]) => mayBeGone(error) && !isLink(path)).map(([{ path }]) => path);
    for (const path of gone) misses.set(path, (misses.get(path) ?? 0) + 1);
    const awaited = gone.find((path) => (misses.get(path) as number) < MAX_MISSES);
    if (awaited !== undefined) {
      const pauseMs = ((misses.get(awaited) as number) - 1) * MISS_PAUSE_MS;
      if (pauseMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
      throw vanished(awaited);
    }
    return missing.map(([file, error]) => {
      if (errorCode(error) !== 'EACCES' && statOf(file.path)?.isFile() === false) return placeholder(file, NOT_A_FILE);
      if (!this.#skipsUnreadable || !anyOpened) throw error;
      return placeholder(file, `it cannot be read: ${errorCode(error)}`);
    });
  }

  #cached(file: SegmentFile, size: number, mtimeMs: number): Known {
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
    const dictionary = known.dictionary ?? { sites: [], paths: [], records: 0, damage: new Map() };
    this.#lastDictionary = { known, dictionary };
    return dictionary;
  }
}

function entriesOf({ dictionary }: Known): number {
  return dictionary ? dictionary.sites.length + dictionary.paths.length : 0;
}
