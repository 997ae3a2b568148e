/** `/metrics`, in Prometheus's text format. */

import type { Source } from '@kronicler/query';
import { LocalSource } from '@kronicler/query';
import { BOUNDS_NS, type Counter, type Counts } from '@kronicler/query/counters/counts';
import { SourceCounters } from '@kronicler/query/counters/of-source';
import { StoreCounters } from '@kronicler/query/counters/of-store';
import { StoreReader } from '@kronicler/store/reading';
import type { Content, Question, Route } from './route.ts';

const BOUNDS = [...BOUNDS_NS.map((ns) => String(ns / 1e9)), '+Inf'];

const countersOf = new WeakMap<Source, StoreCounters | SourceCounters>();

const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

const labelsOf = ({ service, file, name }: Counter): string =>
  `service=${quoted(service)},file=${quoted(file)},function=${quoted(name)}`;

function family(name: string, type: string, help: string, samples: string[]): string {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...samples.map((sample) => name + sample), ''].join('\n');
}

function histogramSamples(counter: Counter): string[] {
  const labels = labelsOf(counter);
  let calls = 0;
  const samples = counter.buckets.map((inBucket, index) => {
    calls += inBucket;
    return `_bucket{${labels},le="${BOUNDS[index]}"} ${calls}`;
  });
  return [...samples, `_sum{${labels}} ${counter.totalNs / 1e9}`, `_count{${labels}} ${calls}`];
}

export function exposition({ counters, dropped }: Counts): string {
  const shown = counters.filter((counter) => counter.shown);
  const counts = (key: 'calls' | 'errors'): string[] => shown.map((each) => `{${labelsOf(each)}} ${each[key]}`);
  const durationHelp = 'How long calls took. An estimate for a sampled function.';
  return [
    family('kronicler_calls_total', 'counter', 'Calls, timed or not.', counts('calls')),
    family('kronicler_errors_total', 'counter', 'Calls that threw or rejected.', counts('errors')),
    family('kronicler_call_duration_seconds', 'histogram', durationHelp, shown.flatMap(histogramSamples)),
    family('kronicler_dropped_total', 'counter', 'Calls that no other metric counts.', [` ${dropped}`]),
  ].join('');
}

async function answer({ source, settings: { metricsLimit } }: Question): Promise<Content> {
  const counters =
    countersOf.get(source) ??
    (source instanceof LocalSource
      ? new StoreCounters(new StoreReader(source.location), 'metrics', metricsLimit)
      : new SourceCounters(source, metricsLimit));
  countersOf.set(source, counters);
  return {
    headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' },
    body: exposition(await counters.read()),
  };
}

export const metrics: Route = { parameters: [], answer };
