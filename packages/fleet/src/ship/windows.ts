/** Adds up each minute, hour and day of a stream that has gained calls, whole, from what the store holds. */
import { functionKey } from '@kronicler/query/filter';
import {
  type Addend,
  DAY_LEVEL,
  floorMs,
  forEachCell,
  HOUR_LEVEL,
  LEVEL_MS,
  MINUTE_LEVEL,
  PATHS_PAGE,
  type Pages,
  pagesOf,
  SITES_PAGE,
  scratchBlock,
  sumInSteps,
} from '@kronicler/store/format';
import { finish, IdMap, leavesOf, MergedDictionary, type Segment } from '@kronicler/store/reading';
import type { Dictionary } from '@kronicler/store/rows';
import {
  endOf,
  isPast,
  liesFrom,
  type Position,
  rollupsOf,
  type StreamContents,
  type StreamRollup,
} from '@kronicler/store/tail';

export interface WindowSum {
  level: number;
  startMs: number;
  minMs: number;
  maxMs: number;
  /** A rollup in the ids of `Windows.dictionary`. */
  pages: Pages;
}

/** Past this many new rows, sending every function of a window costs less than reading them to see which changed. */
const BACKLOG_ROWS = 200_000;

const windowOf = (ms: number, level: number): number => Math.floor(ms / LEVEL_MS[level]);

function grouped<T>(items: Iterable<T>, keyOf: (item: T) => number): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

export class Windows {
  readonly dictionary: Dictionary = { sites: new Array(1), paths: new Array(1) };
  readonly #contents: StreamContents;
  readonly #origin: Position;
  readonly #merged: MergedDictionary;
  readonly #ids = new Map<Segment, IdMap>();
  /** By level: the numbers of the windows that have gained calls. */
  readonly #touched = LEVEL_MS.map(() => new Set<number>());
  /** The sites and paths that have, unless that is not known. */
  #changed: { sites: Set<number>; paths: Set<number> } | undefined = { sites: new Set([0]), paths: new Set() };

  /** Sums leave out what lies before `origin`. Calls from `fresh` on are the ones that were gained. */
  constructor(contents: StreamContents, origin: Position, fresh: Position) {
    const { sites, paths } = this.dictionary;
    this.#contents = contents;
    this.#origin = origin;
    this.#merged = new MergedDictionary(
      { addSite: (site) => sites.push(site) - 1, addPath: (path) => paths.push(path) - 1 },
      functionKey,
    );
    this.#survey(fresh);
  }

  hasChanged(kind: 'sites' | 'paths', id: number): boolean {
    return this.#changed?.[kind].has(id) ?? true;
  }

  /** Each window comes after those inside it, so that the server never has a whole without its parts. */
  *sums(): Generator<WindowSum> {
    const [minutes, hours, days] = this.#touched;
    const hoursByDay = grouped(hours, (hour) => Math.floor(hour / 24));
    const needsMinutes = (minMs: number, maxMs: number): boolean => {
      const last = windowOf(maxMs, MINUTE_LEVEL);
      for (let minute = windowOf(minMs, MINUTE_LEVEL); minute <= last; minute++) if (minutes.has(minute)) return true;
      return false;
    };
    for (const day of days) {
      for (const hour of hoursByDay.get(day) ?? []) {
        const rollups = this.#rollupsIn(HOUR_LEVEL, hour, needsMinutes);
        const fine = rollups.filter(({ level }) => level === MINUTE_LEVEL);
        for (const [minute, parts] of grouped(fine, ({ minMs }) => windowOf(minMs, MINUTE_LEVEL))) {
          if (minutes.has(minute)) yield* this.#sum(MINUTE_LEVEL, minute, parts);
        }
        yield* this.#sum(HOUR_LEVEL, hour, rollups);
      }
      yield* this.#sum(DAY_LEVEL, day, this.#rollupsIn(DAY_LEVEL, day));
    }
  }

  #rollupsIn(level: number, window: number, needsMinutes?: (minMs: number, maxMs: number) => boolean): StreamRollup[] {
    const fromMs = window * LEVEL_MS[level];
    return rollupsOf(this.#contents, { origin: this.#origin, fromMs, toMs: fromMs + LEVEL_MS[level], needsMinutes });
  }

  *#sum(level: number, window: number, rollups: StreamRollup[]): Generator<WindowSum> {
    let [minMs, maxMs] = [Infinity, -Infinity];
    const open = (rollup: StreamRollup): Addend | undefined => {
      const ids = this.#idsOf(rollup.segment);
      const addend = { pages: rollup.pages(), site: (id: number) => ids.site(id), path: (id: number) => ids.path(id) };
      const isNamed = (): void => {
        forEachCell(addend.pages, SITES_PAGE, addend.site);
        forEachCell(addend.pages, PATHS_PAGE, addend.path);
      };
      if (rollup.segment.damage.size > 0 && !rollup.segment.attempt({ offset: 0, length: 0 }, isNamed))
        return undefined;
      minMs = Math.min(minMs, rollup.minMs);
      maxMs = Math.max(maxMs, rollup.maxMs);
      return addend;
    };
    const pages = pagesOf(Buffer.from(finish(sumInSteps(rollups, open))));
    if (minMs <= maxMs) yield { level, startMs: window * LEVEL_MS[level], minMs, maxMs, pages };
  }

  #idsOf(segment: Segment): IdMap {
    const ids = this.#ids.get(segment) ?? new IdMap(segment.dictionary(), this.#merged);
    this.#ids.set(segment, ids);
    return ids;
  }

  #touch(ms: number, finest: number): void {
    for (let level = finest; level <= DAY_LEVEL; level++) this.#touched[level].add(windowOf(ms, level));
  }

  /** For calls whose rows cannot be read. Their rollups tell when they were, and anything in them may have changed. */
  #touchRollups(leaves: { minMs: number; maxMs: number }[]): void {
    this.#changed = undefined;
    for (const { minMs, maxMs } of leaves) {
      const finest = LEVEL_MS.findIndex((_, level) => windowOf(minMs, level) === windowOf(maxMs, level));
      this.#touch(minMs, finest);
    }
  }

  #survey(fresh: Position): void {
    const block = scratchBlock();
    const isBacklog = this.#contents.end.row - fresh.row > BACKLOG_ROWS;
    if (isBacklog) this.#changed = undefined;
    for (const part of this.#contents.parts) {
      const { segment, extent } = part;
      if (extent && liesFrom(part, this.#origin) && isPast({ row: extent.endRow, tally: extent.endTally }, fresh)) {
        this.#touchRollups(leavesOf(part.rollups));
      }
      const paths = new Set<number>();
      for (const entry of part.blocks) {
        if (!isPast(endOf(entry), fresh)) continue;
        if (isBacklog && windowOf(entry.maxMs, MINUTE_LEVEL) - windowOf(entry.minMs, MINUTE_LEVEL) <= 1) {
          for (const ms of [entry.minMs, entry.maxMs]) this.#touch(ms, MINUTE_LEVEL);
          continue;
        }
        if (!segment.readBlock(entry, block, { ids: false, details: false })) {
          this.#touchRollups(leavesOf(part.rollups));
          continue;
        }
        const { count, path, startNs } = block.rows;
        const seen = new Uint8Array(segment.dictionary().paths.length);
        let [fromNs, toNs] = [0, 0];
        for (let row = Math.max(0, fresh.row - entry.firstRow); row < count; row++) {
          if (seen[path[row]] === 0) paths.add(path[row]);
          seen[path[row]] = 1;
          if (startNs[row] >= fromNs && startNs[row] < toNs) continue;
          const ms = block.baseMs + floorMs(startNs[row]);
          this.#touch(ms, MINUTE_LEVEL);
          fromNs = (windowOf(ms, MINUTE_LEVEL) * 60_000 - block.baseMs) * 1e6;
          toNs = fromNs + 60e9;
        }
        for (const { site, ms } of block.tallies.slice(Math.max(0, fresh.tally - entry.firstTally))) {
          this.#touch(ms, MINUTE_LEVEL);
          this.#changed?.sites.add(this.#idsOf(segment).site(site));
        }
      }
      for (const id of paths) {
        const merged = this.#idsOf(segment).path(id);
        const { site, parent } = this.dictionary.paths[merged];
        this.#changed?.paths.add(merged);
        // A sampled callee changes its caller's self time.
        this.#changed?.sites.add(site).add(this.dictionary.paths[parent]?.site ?? 0);
      }
    }
  }
}
