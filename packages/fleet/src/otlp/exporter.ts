/** Ships a store over OTLP: its counters as metrics, and its slow calls as traces. */
import { hostname } from 'node:os';
import type { Environment } from '@kronicler/config/environment';
import { readMetricsLimit } from '@kronicler/config/metrics-limit';
import { StoreCounters } from '@kronicler/query/counters/of-store';
import { StoreReader } from '@kronicler/store/reading';
import { contentsByStream, StoredCursor } from '@kronicler/store/tail';
import { cursorName, type Delivery, type Destination } from '../destination.ts';
import { FleetError } from '../fleet-error.ts';
import { Deltas } from './deltas.ts';
import { encodeMetrics, type MetricsRequest } from './metrics.ts';
import { post, type Receiver, type Signal, type Verdict } from './receiver.ts';
import type { OtlpSettings } from './settings.ts';
import { findFreshTrees } from './slow-calls.ts';
import { encodeTrace } from './traces.ts';

/** Well under the 4 MiB that many receivers allow. */
const FULL_REQUEST_BYTES = 2 ** 20;

export interface ExportOptions {
  slowNs: number;
  environment: Environment;
}

export class OtlpExporter implements Destination {
  readonly location: string;
  readonly notes: string[];
  /** By stream id: how many of its rows have been looked at for traces. */
  readonly cursor: StoredCursor<Record<string, number>>;
  readonly #reader: StoreReader;
  readonly #counters: StoreCounters;
  readonly #deltas: Deltas | undefined;
  readonly #receivers: OtlpSettings['receivers'];
  readonly #options: ExportOptions;
  readonly #closing = new AbortController();
  #delivery = { points: 0, spans: 0, rejected: 0 };

  constructor(dir: string, { receivers, isDelta, notes }: OtlpSettings, options: ExportOptions) {
    const locations = [receivers.metrics, receivers.traces].flatMap((receiver) => receiver?.location ?? []);
    const [ofMetrics, ofTraces] = [locations[0], locations[locations.length - 1]];
    this.location = [...new Set(locations)].join(' and ');
    this.notes = notes;
    this.cursor = new StoredCursor(dir, cursorName('otlp-traces', ofTraces), (seen) =>
      Object.values(seen).every(Number.isInteger),
    );
    this.#reader = new StoreReader(dir);
    const counters = cursorName('otlp-metrics', ofMetrics);
    this.#counters = new StoreCounters(this.#reader, counters, readMetricsLimit(options.environment));
    this.#deltas = isDelta
      ? new Deltas(dir, cursorName('otlp-deltas', ofMetrics), this.#counters, counters)
      : undefined;
    this.#receivers = receivers;
    this.#options = options;
  }

  /** A receiver that refuses one signal is still sent the other. */
  async ship(): Promise<void> {
    const { metrics, traces } = this.#receivers;
    const problems: (string | undefined)[] = [];
    let failure: unknown;
    try {
      if (metrics) problems.push(...(await this.#sendMetrics(metrics)));
    } catch (error) {
      // A receiver that is away, or has asked for a pause, is not tried again at once.
      if (!traces || traces.location === metrics?.location) throw error;
      failure = error;
    }
    if (traces) problems.push(...(await this.#sendTraces(traces)));
    if (failure) throw failure;
    if (problems.some(Boolean)) throw new FleetError([...new Set(problems)].filter(Boolean).join(' '), true);
  }

  takeDelivery(): Delivery {
    const delivery = this.#delivery;
    this.#delivery = { points: 0, spans: 0, rejected: 0 };
    return delivery;
  }

  async close(): Promise<void> {
    this.#closing.abort();
  }

  async #send(receiver: Receiver, signal: Signal, body: Buffer, items: number): Promise<Verdict> {
    const verdict = await post(receiver, signal, body, this.#closing.signal);
    const rejected = verdict.rejected === 'all' ? items : Math.min(items, verdict.rejected);
    this.#delivery[signal === 'metrics' ? 'points' : 'spans'] += items - rejected;
    this.#delivery.rejected += rejected;
    return verdict;
  }

  async #sendMetrics(receiver: Receiver): Promise<(string | undefined)[]> {
    const send = ({ body, points }: MetricsRequest): Promise<Verdict> => this.#send(receiver, 'metrics', body, points);
    if (this.#deltas) return this.#deltas.ship(send, this.#closing.signal);
    const request = encodeMetrics(this.#counters.read(), { host: hostname(), nowMs: Date.now(), isDelta: false });
    return request.points > 0 ? [(await send(request)).problem] : [];
  }

  async #sendTraces(receiver: Receiver): Promise<(string | undefined)[]> {
    const base = this.cursor.read();
    const seen = base.value ?? {};
    const { trees, ends } = this.#reader.read((segments) => ({
      trees: findFreshTrees(segments, seen, this.#options.slowNs),
      ends: [...contentsByStream(segments)].map(([id, { end }]): [string, number] => [
        id,
        Math.max(end.row, seen[id] ?? 0),
      ]),
    }));
    const problems: (string | undefined)[] = [];
    let request = { body: Buffer.alloc(0), spans: 0 };
    for (const tree of trees) {
      const { body, spans } = encodeTrace(tree);
      request = { body: Buffer.concat([request.body, body]), spans: request.spans + spans };
      if (request.body.length < FULL_REQUEST_BYTES && tree !== trees.at(-1)) continue;
      problems.push((await this.#send(receiver, 'traces', request.body, request.spans)).problem);
      request = { body: Buffer.alloc(0), spans: 0 };
    }
    // If another exporter has written meanwhile, some traces are sent twice, under the same ids.
    if (ends.some(([id, rows]) => rows !== seen[id])) this.cursor.write(base, Object.fromEntries(ends), false);
    return problems;
  }
}
