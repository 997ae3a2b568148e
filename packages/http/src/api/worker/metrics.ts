/** `/metrics`, in Prometheus's text format. */

import type { Source } from '@kronicler/query';
import { BOUNDS_NS, type Counter, type Counts } from '@kronicler/query/counters/counts';
import { SourceCounters } from '@kronicler/query/counters/of-source';
import { StoreCounters } from '@kronicler/query/counters/of-store';
import { LocalSource } from '@kronicler/query/local/source';
import { StoreReader } from '@kronicler/store/reading';
import type { Content, Question, Route } from './route.ts';

const BOUNDS = [...BOUNDS_NS.map((ns) => String(ns / 1e9)), '+Inf'];

const countersOf = new WeakMap<Source, StoreCounters | SourceCounters>();

const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

function family(name: string, type: string, help: string, samples: string[]): string {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...samples.map((sample) => name + sample), ''].join('\n');
}

function histogramSamples({ buckets, totalNs }: Counter, labels: string): string[] {
  let calls = 0;
  const samples = buckets.map((inBucket, index) => {
    calls += inBucket;
    return `_bucket{${labels},le="${BOUNDS[index]}"} ${calls}`;
  });
  return [...samples, `_sum{${labels}} ${totalNs / 1e9}`, `_count{${labels}} ${calls}`];
}

function exposition({ counters, dropped }: Counts): string {
  const shown = counters.filter((counter) => counter.shown);
  const each = (samplesOf: (counter: Counter, labels: string) => string | string[]): string[] =>
    shown.flatMap((counter) =>
      samplesOf(
        counter,
        `service=${quoted(counter.service)},file=${quoted(counter.file)},function=${quoted(counter.name)}`,
      ),
    );
  return [
    family(
      'kronicler_calls_total',
      'counter',
      'Calls, timed or not.',
      each(({ calls }, labels) => `{${labels}} ${calls}`),
    ),
    family(
      'kronicler_errors_total',
      'counter',
      'Calls that threw or rejected.',
      each(({ errors }, labels) => `{${labels}} ${errors}`),
    ),
    family(
      'kronicler_call_duration_seconds',
      'histogram',
      'How long calls took. An estimate for a sampled function.',
      each(histogramSamples),
    ),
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
