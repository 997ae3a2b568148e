/** What an import has taken in, and the warnings that its times call for. */
import { functionKey } from '@kronicler/query';
import { callsIn, DAY_MS, EARLIEST_PLAUSIBLE_MS, isFuture, isPlausible, usualDays } from '@kronicler/query/statistics';
import { countOf } from '@kronicler/text/figures';
import { formatIsoTime } from '@kronicler/text/time';
import type { CallRecord } from '../../call-record.ts';

const NS_PER_DAY = BigInt(DAY_MS) * 1_000_000n;

interface Day {
  startMs: number;
  calls: number;
  /** The first call of the day that was read, and where. */
  example: string;
}

export class Summary {
  rows = 0;
  firstNs: bigint | undefined;
  lastNs: bigint | undefined;
  readonly functions: Set<string> = new Set();
  readonly #days = new Map<number, Day>();

  add(call: CallRecord, file: string, place: string): void {
    const { startNs } = call;
    this.rows++;
    this.functions.add(functionKey(call));
    if (this.firstNs === undefined || startNs < this.firstNs) this.firstNs = startNs;
    if (this.lastNs === undefined || startNs > this.lastNs) this.lastNs = startNs;
    const startMs = Number(startNs / NS_PER_DAY) * DAY_MS;
    const day = this.#days.get(startMs);
    if (day) day.calls++;
    else {
      const example = `${formatIsoTime(startNs).slice(0, 10)} in ${file}, ${place}`;
      this.#days.set(startMs, { startMs, calls: 1, example });
    }
  }

  timeWarnings(nowMs: number): string[] {
    const days = [...this.#days.values()].sort((a, b) => a.startMs - b.startMs);
    const usual = new Set(usualDays(days, nowMs));
    const kinds: [(day: Day) => boolean, when: string, advice: string][] = [
      [
        ({ startMs }) => startMs < EARLIEST_PLAUSIBLE_MS,
        'from before 1990, which is how a monotonic clock reads',
        'An import with `--start TIME` moves those.',
      ],
      [
        (day) => isPlausible(day.startMs, nowMs) && !usual.has(day),
        'from over a year before the rest',
        'Charts leave those out.',
      ],
      [({ startMs }) => isFuture(startMs, nowMs), 'in the future', 'Is the year or the unit wrong?'],
    ];
    return kinds.flatMap(([isOfKind, when, advice]) => {
      const found = days.filter(isOfKind);
      return found.length === 0
        ? []
        : `Kept ${countOf(callsIn(found), 'start')} ${when} (${found[0].example}). ${advice}`;
    });
  }
}
