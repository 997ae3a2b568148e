/**
 * What the counters have gained, an interval at a time. A receiver adds deltas up, so an interval is written down
 * before it is sent. One that may have arrived is sent again exactly as it was, and one that surely did not becomes
 * part of the next. Of the processes that share a store, one sends at a time.
 */
import { statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Counter, type Counts, countKey } from '@kronicler/query/counters/counts';
import type { StoreCounters } from '@kronicler/query/counters/of-store';
import { StoredCursor, type Version } from '@kronicler/store/tail';
import { FleetError, reasonOf } from '../fleet-error.ts';
import { encodeMetrics, type MetricsRequest } from './metrics.ts';
import { Undelivered, type Verdict } from './receiver.ts';

const HEARTBEAT_MS = 1000;
const SENDER_GONE_MS = 4000;
const POLL_MS = 25;

interface Reading {
  counts: Counts;
  atMs: number;
  host: string;
}

interface DeltaState {
  /** The receiver has been given all up to this. */
  settled?: Reading;
  /** The end of the interval that follows, once it may have been sent. */
  open?: Reading;
  isBeingSent?: boolean;
}

/** A receiver that keeps whole seconds would let a point replace one of the same second. */
const nextSecond = (settled: Reading | undefined): number => (Math.floor((settled?.atMs ?? 0) / 1000) + 1) * 1000;

function gainsBetween(before: Counts | undefined, after: Counts): Counts {
  const earlier = new Map(before?.counters.map((counter) => [countKey(counter.service, counter), counter]));
  const gains = after.counters.map((counter): Counter => {
    const found = earlier.get(countKey(counter.service, counter));
    // With another start it was forgotten, and has begun again.
    const old = found?.startMs === counter.startMs ? found : undefined;
    const gain = (now: number, then = 0): number => Math.max(0, now - then);
    const [calls, errors] = [gain(counter.calls, old?.calls), gain(counter.errors, old?.errors)];
    const buckets = counter.buckets.map((count, at) => gain(count, old?.buckets[at]));
    return {
      ...counter,
      calls,
      errors,
      buckets,
      totalNs: gain(counter.totalNs, old?.totalNs),
      shown: calls + errors > 0,
    };
  });
  return { ...after, counters: gains, dropped: Math.max(0, after.dropped - (before?.dropped ?? 0)) };
}

function requestFor(settled: Reading | undefined, { counts, atMs, host }: Reading): MetricsRequest {
  return encodeMetrics(gainsBetween(settled?.counts, counts), {
    host,
    nowMs: atMs,
    isDelta: true,
    sinceMs: settled?.atMs,
  });
}

export class Deltas {
  readonly #cursor: StoredCursor<DeltaState>;
  readonly #counters: StoreCounters;
  readonly #keptCounts: StoredCursor<Counts>;
  readonly #heartbeat: string;

  /** `countersName` is the cursor of `counters`. */
  constructor(dir: string, name: string, counters: StoreCounters, countersName: string) {
    this.#cursor = new StoredCursor(dir, name);
    this.#counters = counters;
    this.#keptCounts = new StoredCursor(dir, countersName);
    this.#heartbeat = join(this.#cursor.folder, 'sending');
  }

  /** Gives the problems for the user. Throws what `send` throws. */
  async ship(
    send: (request: MetricsRequest) => Promise<Verdict>,
    closing: AbortSignal,
  ): Promise<(string | undefined)[]> {
    const problems: (string | undefined)[] = [];
    for (;;) {
      if (closing.aborted) throw new FleetError('OTLP metrics were not delivered: the shipper was stopped.');
      const base = this.#cursor.read();
      const { settled, open, isBeingSent } = base.value ?? {};
      if (isBeingSent && this.#isSenderAlive()) {
        await sleep(POLL_MS);
        continue;
      }
      const reading = open ?? this.#read(settled);
      if (base.number > 0 && !base.value) {
        if (!this.#write(base, { settled: reading })) continue;
        return [
          `The record of OTLP deltas in ${this.#cursor.folder} was damaged. Calls since the last pass are left out.`,
        ];
      }
      const request = requestFor(settled, reading);
      if (!open && request.points === 0) return problems;
      // A longer wait means that the clock was set back.
      const waitMs = open ? 0 : nextSecond(settled) - Date.now();
      if (waitMs > 0 && waitMs <= 1000) {
        await sleep(waitMs);
        continue;
      }
      if (!this.#write(base, { settled, open: reading, isBeingSent: true })) continue;

      const claim = { number: base.number + 1 };
      const beating = setInterval(() => this.#beat(), HEARTBEAT_MS);
      try {
        const { rejected, problem, mayHaveArrived } = await send(request);
        const isInDoubt = mayHaveArrived || open !== undefined;
        this.#write(claim, { settled: rejected === 'all' && !isInDoubt ? settled : reading });
        problems.push(problem);
        if (rejected === 'all' && isInDoubt)
          problems.push('An earlier try may have arrived, so they are not sent again.');
      } catch (error) {
        const isUnsent = error instanceof Undelivered && !error.mayHaveArrived && !open;
        this.#write(claim, { settled, open: isUnsent ? undefined : reading });
        throw error;
      } finally {
        clearInterval(beating);
      }
      if (!open) return problems;
    }
  }

  #read(settled: Reading | undefined): Reading {
    // The counters are not written to outlast a power cut. Were they to begin again, all calls would be sent again.
    const kept = settled && this.#keptCounts.read();
    if (settled && kept && kept.value?.id !== settled.counts.id) this.#keptCounts.write(kept, settled.counts, false);
    const counts = this.#counters.read();
    return { counts, atMs: Math.max(Date.now(), nextSecond(settled)), host: hostname() };
  }

  #write(base: Version<DeltaState>, state: DeltaState): boolean {
    try {
      this.#cursor.create();
      if (state.isBeingSent) this.#beat();
      return this.#cursor.write(base, state, true);
    } catch (error) {
      throw new FleetError(`OTLP deltas need a store that can be written to: ${reasonOf(error, [])}.`, true);
    }
  }

  #beat(): void {
    try {
      writeFileSync(this.#heartbeat, String(process.pid));
    } catch {
      // Another process may then send the same request.
    }
  }

  #isSenderAlive(): boolean {
    const beatMs = statSync(this.#heartbeat, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    return Math.abs(Date.now() - beatMs) < SENDER_GONE_MS;
  }
}
