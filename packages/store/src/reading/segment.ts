/** A segment that is open for reading. Damage is noted here and never thrown past `attempt`. */

import type { SegmentFile } from '../folder.ts';
import type { Block } from '../format/block.ts';
import { decodeBlock, type Extras } from '../format/block-decoder.ts';
import { type Cursor, Damage } from '../format/bytes.ts';
import { type Stream, takeDictionaryHead } from '../format/heads.ts';
import type { Pages } from '../format/pages.ts';
import { BLOCK_RECORD, DICTIONARY_RECORD, type RecordPlace, ROLLUP_RECORD } from '../format/record.ts';
import type { Dictionary } from '../rows.ts';
import type { BlockEntry, Catalog, RollupNode } from './catalog.ts';
import { type ReadBytes, readHead, readPages } from './record-reader.ts';
import { indexedRecords } from './record-walk.ts';

export interface LoadedDictionary extends Dictionary {
  /** How many of the catalog's dictionary records it holds. */
  records: number;
  damage: Map<number, string>;
}

export interface SegmentParts {
  file: SegmentFile;
  size: number;
  /** When its content was last added to. Merging keeps this, so it tells the content's age. */
  writtenMs: number;
  catalog: Catalog;
  read: ReadBytes;
  /** Gives the dictionary as far as it was loaded before, which may be not at all. */
  cachedDictionary(): LoadedDictionary;
}

export class Segment {
  readonly file: SegmentFile;
  readonly size: number;
  readonly writtenMs: number;
  readonly catalog: Catalog;
  /** As they were when it was opened, though a later look at a log may add to its catalog. */
  readonly blockCount: number;
  readonly rows: number;
  /** By offset: what has been met so far. */
  readonly damage: Map<number, string>;
  readonly #read: ReadBytes;
  readonly #cachedDictionary: () => LoadedDictionary;

  constructor({ file, size, writtenMs, catalog, read, cachedDictionary }: SegmentParts) {
    this.file = file;
    this.size = size;
    this.writtenMs = writtenMs;
    this.catalog = catalog;
    this.blockCount = catalog.blocks.length;
    this.rows = catalog.rows;
    this.damage = new Map(catalog.damage);
    this.#read = read;
    this.#cachedDictionary = cachedDictionary;
  }

  /** False of an archive, whose blocks hold only the slowest calls. */
  get hasRows(): boolean {
    return this.file.state !== 'archive';
  }

  stream(number: number): Stream {
    return this.catalog.streams.get(number) as Stream;
  }

  /** Runs `work`, which reads the record at `place`. False if that proved to be damaged. */
  attempt(place: RecordPlace, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.damage.set(place.offset, error.message);
      return false;
    }
  }

  blockPages(entry: BlockEntry, whole = false): Pages {
    return readPages(this.#read, BLOCK_RECORD, entry, whole);
  }

  rollupPages(node: RollupNode, whole = false): Pages {
    return readPages(this.#read, ROLLUP_RECORD, node, whole);
  }

  /** False if the block is damaged, or names a site or path that the dictionary has lost. */
  readBlock(entry: BlockEntry, block: Block, extras: Extras): boolean {
    return this.attempt(entry, () => {
      const { sites, paths } = this.dictionary();
      const groups = decodeBlock(this.blockPages(entry, true), entry, block, extras);
      let known = block.tallies.every(({ site }) => site === 0 || sites[site]);
      for (let group = 0; group < groups.count; group++) known &&= paths[groups.paths[group]] !== undefined;
      if (!known) throw new Damage('the names of its functions are lost');
    });
  }

  /** It has holes where a record of it is damaged. Every path in it has its site and its parent. */
  dictionary(): Dictionary {
    const loaded = this.#cachedDictionary();
    const places = this.catalog.dictionaryRecords;
    for (; loaded.records < places.length; loaded.records++) {
      const place = places[loaded.records];
      const add = (cursor: Cursor): void => {
        const { firstSite, sites, firstPath, paths } = takeDictionaryHead(cursor);
        if (firstSite === 0 || firstPath === 0) throw new Damage('a dictionary starts at 0');
        for (let index = 0; index < sites.length; index++) loaded.sites[firstSite + index] ??= sites[index];
        for (let index = 0; index < paths.length; index++) {
          const path = paths[index];
          const rooted = path.parent === 0 || (path.parent < firstPath + index && loaded.paths[path.parent]);
          if (rooted && loaded.sites[path.site]) loaded.paths[firstPath + index] ??= path;
        }
      };
      if (this.attempt(place, () => add(readHead(this.#read, DICTIONARY_RECORD, place)))) continue;
      loaded.damage.set(place.offset, this.damage.get(place.offset) as string);
      const copy = indexedRecords(this.#read, this.size)?.find(({ offset }) => offset === place.offset);
      if (copy) this.attempt(place, () => add(copy.head));
    }
    for (const [offset, reason] of loaded.damage) this.damage.set(offset, reason);
    return loaded;
  }
}
