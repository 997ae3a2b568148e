/** Ships a store over OTLP: its counters as metrics, and its slow calls as traces. */
import type { Environment } from '@kronicler/config/environment';
import { readMetricsLimit } from '@kronicler/config/metrics-limit';
import { StoreCounters } from '@kronicler/query/counters/of-store';
import { StoreReader } from '@kronicler/store/reader';
import { holdingsOf } from '@kronicler/store/tail/holdings';
import { Ledger } from '@kronicler/store/tail/ledger';
import { cursorName, type Delivery, type Destination } from '../destination.ts';
import { FleetError } from '../fleet-error.ts';
import { encodeMetrics } from './metrics.ts';
import { post, type Receiver, type Signal } from './receiver.ts';
import { findSlowTrees } from './slow-calls.ts';
import { encodeTrace } from './traces.ts';

/** Well under the 4 MiB that many receivers allow. */
const FULL_REQUEST_BYTES = 2 ** 20;

export interface ExportOptions {
  only?: Signal;
  slowNs: number;
  environment: Environment;
}

export class OtlpExporter implements Destination {
  readonly location: string;
  /** By stream id: how many of its rows have been looked at for traces. */
  readonly cursor: Ledger<Record<string, number>>;
  readonly #reader: StoreReader;
  readonly #counters: StoreCounters;
  readonly #receiver: Receiver;
  readonly #options: ExportOptions;
  readonly #closing = new AbortController();
  #delivery = { points: 0, spans: 0, rejected: 0 };

  constructor(dir: string, receiver: Receiver, options: ExportOptions) {
    this.location = receiver.location;
    this.cursor = new Ledger(dir, cursorName('otlp-traces', this.location));
    this.#reader = new StoreReader(dir);
    const limit = readMetricsLimit(options.environment);
    this.#counters = new StoreCounters(this.#reader, cursorName('otlp-metrics', this.location), limit);
    this.#receiver = receiver;
    this.#options = options;
  }

  /** A receiver that refuses one signal is still sent the other. */
  async ship(): Promise<void> {
    const { only } = this.#options;
    const problems: (string | undefined)[] = [];
    if (only !== 'traces') {
      const { body, points } = encodeMetrics(this.#counters.read(), Date.now());
      if (points > 0) problems.push(await this.#send('metrics', body, points));
    }
    if (only !== 'metrics') problems.push(...(await this.#sendTraces()));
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

  async #send(signal: Signal, body: Buffer, items: number): Promise<string | undefined> {
    const verdict = await post(this.#receiver, signal, body, this.#closing.signal);
    const rejected = verdict.rejected === 'all' ? items : Math.min(items, verdict.rejected);
    this.#delivery[signal === 'metrics' ? 'points' : 'spans'] += items - rejected;
    this.#delivery.rejected += rejected;
    return verdict.problem;
  }

  async #sendTraces(): Promise<(string | undefined)[]> {
    const base = this.cursor.read();
    const seen = base.value ?? {};
    const { trees, ends } = this.#reader.read((segments) => ({
      trees: findSlowTrees(segments, seen, this.#options.slowNs),
      ends: [...holdingsOf(segments)].map(([id, { end }]): [string, number] => [id, Math.max(end.row, seen[id] ?? 0)]),
    }));
    const problems: (string | undefined)[] = [];
    let request = { body: Buffer.alloc(0), spans: 0 };
    for (const tree of trees) {
      const { body, spans } = encodeTrace(tree);
      request = { body: Buffer.concat([request.body, body]), spans: request.spans + spans };
      if (request.body.length < FULL_REQUEST_BYTES && tree !== trees.at(-1)) continue;
      problems.push(await this.#send('traces', request.body, request.spans));
      request = { body: Buffer.alloc(0), spans: 0 };
    }
    // If another exporter has written meanwhile, some traces are sent twice, under the same ids.
    if (ends.some(([id, rows]) => rows !== seen[id])) this.cursor.write(base, Object.fromEntries(ends), false);
    return problems;
  }
}
