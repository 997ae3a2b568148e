/**
 * Counts each call of a local store once, as it arrives, so that retention takes nothing away. The counts are kept in
 * the store's folder: they outlast a restart, and every process that reads them gives the same ones.
 */
import { ERRORS, forEachSite, ROWS, TOTAL_NS, UNTIMED } from '@kronicler/store/format';
import type { Segment, StoreReader } from '@kronicler/store/reading';
import {
  contentsByStream,
  furthest,
  isPast,
  missingFrom,
  type Position,
  rollupsOf,
  START,
  StoredCursor,
} from '@kronicler/store/tail';
import {
  addGains,
  addToBuckets,
  BOUNDS_NS,
  type Count,
  type Counts,
  countKey,
  emptyCount,
  noCounts,
} from './counts.ts';

interface Kept extends Counts {
  /** By stream id: how far it has been counted. */
  marks: Record<string, Position>;
}

function isKept({ id, startMs, dropped, counters, marks }: Kept): boolean {
  const areCounts = (...values: unknown[]): boolean => values.every((value) => typeof value === 'number' && value >= 0);
  const areTexts = (...values: unknown[]): boolean => values.every((value) => typeof value === 'string');
  return (
    areTexts(id) &&
    areCounts(startMs, dropped) &&
    Object.values(marks).every(({ row, tally }) => areCounts(row, tally)) &&
    counters.every(
      (counter) =>
        areTexts(counter.service, counter.file, counter.name) &&
        areCounts(counter.calls, counter.errors, counter.totalNs, counter.grewMs, ...counter.buckets) &&
        typeof counter.startMs === 'number' &&
        typeof counter.shown === 'boolean' &&
        counter.buckets.length === BOUNDS_NS.length + 1,
    )
  );
}

function advance(before: Kept, segments: Segment[], limit: number): Kept {
  const kept: Kept = { ...structuredClone(before), marks: {} };
  const gains = new Map<string, Count>();
  for (const [id, contents] of contentsByStream(segments)) {
    const origin = before.marks[id] ?? START;
    kept.marks[id] = furthest(origin, contents.end);
    if (!isPast(contents.end, origin)) continue;
    const deleted = missingFrom(contents, origin).row;
    if (before.marks[id]) kept.dropped += deleted;
    let unread = contents.end.row - origin.row - deleted;
    const { service } = contents.stream.run;
    for (const { segment, minMs, pages } of rollupsOf(contents, { origin, fromMs: -Infinity, toMs: Infinity })) {
      const { sites } = segment.dictionary();
      forEachSite(pages(), (site, cell, first, histogram) => {
        unread -= cell[ROWS];
        if (!sites[site]) {
          kept.dropped += cell[ROWS] + cell[UNTIMED];
          return;
        }
        if (cell[ROWS] + cell[UNTIMED] + cell[ERRORS] === 0) return;
        const key = countKey(service, sites[site]);
        const gain = gains.get(key) ?? emptyCount(service, sites[site], minMs);
        gains.set(key, gain);
        gain.calls += cell[ROWS] + cell[UNTIMED];
        gain.errors += cell[ERRORS];
        gain.totalNs += cell[TOTAL_NS];
        gain.startMs = Math.min(gain.startMs, minMs);
        addToBuckets(gain, first, histogram);
      });
    }
    // Rows that damage has made unreadable.
    kept.dropped += Math.max(0, unread);
  }
  addGains(kept, gains.values(), limit, Date.now());
  return kept;
}

export class StoreCounters {
  readonly #reader: StoreReader;
  readonly #cursor: StoredCursor<Kept>;
  readonly #limit: number;
  /** Serves when the folder cannot be written, or has been emptied. `number` is that of the version it was built on. */
  #last: { kept: Kept; number: number; isSaved: boolean } | undefined;

  /** Readers that give one `name` share their counts. */
  constructor(reader: StoreReader, name: string, limit: number) {
    this.#reader = reader;
    this.#cursor = new StoredCursor(reader.dir, name, isKept);
    this.#limit = limit;
  }

  read(): Counts {
    for (;;) {
      const base = this.#cursor.read();
      const last = this.#last;
      const isAhead = last && (!base.value || (!last.isSaved && last.number === base.number));
      const before = isAhead ? last.kept : (base.value ?? { ...noCounts(Date.now()), marks: {} });
      const kept = this.#reader.read((segments) => advance(before, segments, this.#limit));
      let isSaved = true;
      try {
        const isNew = base.isUnchecked || JSON.stringify(kept) !== JSON.stringify(base.value);
        if (isNew && !this.#cursor.write(base, kept, false)) continue;
      } catch (error) {
        if ((error as NodeJS.ErrnoException | undefined)?.code === undefined) throw error;
        isSaved = false;
      }
      this.#last = { kept, number: base.number, isSaved };
      return kept;
    }
  }
}
