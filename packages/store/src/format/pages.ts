/** The part of a block or rollup that follows its head: a directory of pages, then the pages. */
import {
  type Cursor,
  createSink,
  Damage,
  putBytes,
  putVarint,
  type Sink,
  takeCount,
  takeVarint,
  written,
} from './bytes.ts';

/** Pages of a block. One that would hold only zeros is left out. */
export const GROUPS_PAGE = 1;
export const DURATION_PAGE = 2;
export const ORDER_PAGE = 3;
export const START_PAGE = 4;
export const PLAIN_START_PAGE = 5;
export const COVERED_PAGE = 6;
export const WAITING_PAGE = 7;
export const FLAGS_PAGE = 8;
export const WEIGHT_PAGE = 9;
export const ID_PAGE = 10;
export const PARENT_PAGE = 11;
export const TALLIES_PAGE = 12;
export const DETAILS_PAGE = 13;

/** Pages of a rollup. */
export const SITES_PAGE = 1;
export const HISTOGRAMS_PAGE = 2;
export const PATHS_PAGE = 3;
export const RESOURCES_PAGE = 4;

const MAX_PAGES = 64;
const MAX_DIRECTORY_BYTES = 1 + MAX_PAGES * 6;

/** The pages of one record, wherever they are. Each read is checked. */
export interface Pages {
  /** Undefined when the record has no such page. `start` and `end` narrow it to some of its bytes. */
  read(id: number, start?: number, end?: number): Cursor | undefined;
}

export interface PagesBuilder {
  /** Write a page here, then call `endPage`. */
  sink: Sink;
  ends: number[];
  output: Sink;
}

export function createPagesBuilder(): PagesBuilder {
  return { sink: createSink(), ends: [], output: createSink() };
}

export function resetPages(builder: PagesBuilder): void {
  builder.sink.length = 0;
  builder.ends.length = 0;
}

/** Does nothing if no bytes were written since the last page. */
export function endPage({ sink, ends }: PagesBuilder, id: number): void {
  if (sink.length > (ends.at(-1) ?? 0)) ends.push(id, sink.length);
}

/** A view, valid until the builder is next used. */
export function finishPages({ sink, ends, output }: PagesBuilder): Buffer {
  output.length = 0;
  putVarint(output, ends.length / 2);
  for (let i = 0; i < ends.length; i += 2) {
    putVarint(output, ends[i]);
    putVarint(output, ends[i + 1] - (i === 0 ? 0 : ends[i - 1]));
  }
  putBytes(output, written(sink));
  return written(output);
}

/** Pages over `fetch`, which gives the bytes between two offsets of a region of `length` bytes. */
export function pagesIn(length: number, fetch: (start: number, end: number) => Cursor): Pages {
  const directory = fetch(0, Math.min(length, MAX_DIRECTORY_BYTES));
  const origin = directory.at;
  const entries: number[] = [];
  for (let count = takeCount(directory, MAX_PAGES) * 2; count > 0; count--) entries.push(takeVarint(directory));
  const first = directory.at - origin;
  return {
    read(id, start = 0, end) {
      for (let i = 0, at = first; i < entries.length; at += entries[i + 1], i += 2) {
        if (entries[i] !== id) continue;
        const size = entries[i + 1];
        if (at + size > length || (end ?? start) > size) throw new Damage('a page runs past its frame');
        return fetch(at + start, at + (end ?? size));
      }
      return undefined;
    },
  };
}

export function pagesOf(bytes: Buffer): Pages {
  return pagesIn(bytes.length, (at, end) => ({ bytes, at, end }));
}
