/** Counters as an ExportMetricsServiceRequest. */
import { BOUNDS_NS, type Counter, type Counts } from '@kronicler/query/counters/counts';
import { attributes, functionAttributes, ofResource } from './attributes.ts';
import { fixed, message, packedFixed, string, varint } from './protobuf.ts';

export interface MetricsRequest {
  body: Buffer;
  points: number;
}

interface Period {
  nowMs: number;
  isDelta: boolean;
  /** Absent, each counter counts from its own start. */
  sinceMs?: number;
}

const temporality = ({ isDelta }: Period): Buffer => varint(2, isDelta ? 1 : 2);
const MONOTONIC = varint(3, 1);
const BOUNDS = packedFixed(
  7,
  BOUNDS_NS.map((ns) => ns / 1e9),
);

function times(startMs: number, { nowMs, sinceMs = startMs }: Period): Buffer[] {
  return [fixed(2, BigInt(Math.min(sinceMs, nowMs)) * 1_000_000n), fixed(3, BigInt(nowMs) * 1_000_000n)];
}

function metric(name: string, description: string, unit: string, data: Buffer): Buffer {
  return message(2, string(1, name), string(2, description), string(3, unit), data);
}

function sum(name: string, description: string, points: Buffer[], period: Period): Buffer {
  return metric(name, description, '{call}', message(7, ...points, temporality(period), MONOTONIC));
}

function histogramPoint(counter: Counter, period: Period): Buffer {
  return message(
    1,
    ...times(counter.startMs, period),
    fixed(4, BigInt(counter.buckets.reduce((total, calls) => total + calls, 0))),
    fixed(5, counter.totalNs / 1e9),
    packedFixed(6, counter.buckets.map(BigInt)),
    BOUNDS,
    ...attributes(9, functionAttributes(counter)),
  );
}

function metricsOf(counters: Counter[], period: Period): Buffer[] {
  const points = (key: 'calls' | 'errors'): Buffer[] =>
    counters.map((counter) =>
      message(
        1,
        ...times(counter.startMs, period),
        fixed(6, BigInt(counter[key])),
        ...attributes(7, functionAttributes(counter)),
      ),
    );
  const durations = counters.map((counter) => histogramPoint(counter, period));
  return [
    metric('kronicler.call.duration', 'How long calls took.', 's', message(9, ...durations, temporality(period))),
    sum('kronicler.calls', 'Calls, timed or not.', points('calls'), period),
    sum('kronicler.errors', 'Calls that threw or rejected.', points('errors'), period),
  ];
}

export function encodeMetrics(
  { id, counters, dropped, startMs }: Counts,
  { host, ...period }: Period & { host: string },
): MetricsRequest {
  const shown = counters.filter((counter) => counter.shown);
  const resourceOf = (service: string, metrics: Buffer[]): Buffer =>
    ofResource({ 'service.name': service, 'service.instance.id': id, 'host.name': host }, metrics);
  const resources = [...new Set(shown.map(({ service }) => service))].map((service) =>
    resourceOf(
      service,
      metricsOf(
        shown.filter((counter) => counter.service === service),
        period,
      ),
    ),
  );
  // Drops are those of the whole store, whichever service made the calls.
  if (dropped > 0) {
    const point = message(1, ...times(startMs, period), fixed(6, BigInt(dropped)));
    resources.push(
      resourceOf('kronicler', [sum('kronicler.dropped', 'Calls that no other metric counts.', [point], period)]),
    );
  }
  return { body: Buffer.concat(resources), points: shown.length * 3 + Math.min(1, dropped) };
}
