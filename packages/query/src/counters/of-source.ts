/**
 * Counters over any source, kept in memory. After the first reading, only the last two days are asked for, a day apart,
 * and only growth is taken, so days that expire take nothing away.
 */
import { DAY_LEVEL, LEVEL_MS } from '@kronicler/store/format';
import type { FunctionLabel } from '../answers.ts';
import type { Filter } from '../filter.ts';
import type { Grouping, Source } from '../source.ts';
import { addCount, addGains, addToBuckets, type Count, type Counts, countKey, emptyCount, noCounts } from './counts.ts';

const DAY_MS = LEVEL_MS[DAY_LEVEL];
const NO_FUNCTION = { file: '', name: '' };

/** What `now` has beyond `seen`, which is raised to it. */
function growth(now: Count, seen: Count): Count {
  const gain = {
    ...now,
    calls: Math.max(0, now.calls - seen.calls),
    errors: Math.max(0, now.errors - seen.errors),
    totalNs: Math.max(0, now.totalNs - seen.totalNs),
    buckets: now.buckets.map((calls, index) => Math.max(0, calls - seen.buckets[index])),
  };
  addCount(seen, gain);
  return gain;
}

export class SourceCounters {
  readonly #source: Source;
  readonly #limit: number;
  readonly #counts = noCounts(Date.now());
  /** By day, then by function. */
  readonly #seen = new Map<number | undefined, Map<string, Count>>();
  /** Everything before this has been counted. */
  #settledMs: number | undefined;
  #reading: Promise<Counts> | undefined;

  constructor(source: Source, limit: number) {
    this.#source = source;
    this.#limit = limit;
  }

  /** Readings that overlap share one answer. */
  read(): Promise<Counts> {
    this.#reading ??= this.#advance().finally(() => {
      this.#reading = undefined;
    });
    return this.#reading;
  }

  async #advance(): Promise<Counts> {
    const nowMs = Date.now();
    const yesterdayMs = (Math.floor(nowMs / DAY_MS) - 1) * DAY_MS;
    const fromNs = BigInt(this.#settledMs ?? yesterdayMs) * 1_000_000n;
    const found = [
      ...(this.#settledMs === undefined ? await this.#countsIn({ untilNs: fromNs }) : []),
      ...(await this.#countsIn({ sinceNs: fromNs }, { bucketMs: DAY_MS, originMs: 0 })),
    ];
    const gains = new Map<string, Count>();
    for (const { day, count, isDropped } of found) {
      const key = countKey(count.service, count);
      const ofDay = this.#seen.get(day) ?? new Map<string, Count>();
      const seen = ofDay.get(key) ?? emptyCount(count.service, count, nowMs);
      this.#seen.set(day, ofDay.set(key, seen));
      const gain = growth(count, seen);
      if (isDropped) this.#counts.dropped += gain.calls;
      else if (gains.has(key)) addCount(gains.get(key) as Count, gain);
      else if (gain.calls + gain.errors > 0) gains.set(key, gain);
    }
    addGains(this.#counts, gains.values(), this.#limit, nowMs);
    this.#settledMs = Math.max(this.#settledMs ?? yesterdayMs, yesterdayMs);
    for (const day of this.#seen.keys()) if (day === undefined || day < this.#settledMs) this.#seen.delete(day);
    return this.#counts;
  }

  async #countsIn(
    range: Filter,
    slices?: Grouping['slices'],
  ): Promise<{ day?: number; count: Count; isDropped: boolean }[]> {
    const found = [];
    for (const service of new Set((await this.#source.runs(range)).runs.map((run) => run.service))) {
      const { groups, dropped } = await this.#source.groups(
        { ...range, service },
        { byFunction: true, histograms: true, slices },
      );
      for (const { function: label, slice, rows, untimed, errors, totalNs, histogram } of groups) {
        const count = {
          ...emptyCount(service, label as FunctionLabel, this.#counts.startMs),
          calls: rows + untimed,
          errors,
          totalNs,
        };
        if (histogram) addToBuckets(count, histogram.first, histogram.counts);
        found.push({ day: slice as number | undefined, count, isDropped: false });
      }
      for (const { slice, calls } of dropped) {
        found.push({
          day: slice as number | undefined,
          count: { ...emptyCount(service, NO_FUNCTION, 0), calls },
          isDropped: true,
        });
      }
    }
    return found;
  }
}
