/** The calls that every view is about: a range of time, and labels. */

import { readDuration } from '@kronicler/config/duration';
import type { Answers, Thresholds } from '@kronicler/http/api/answers';
import { formatIsoTime } from '@kronicler/text/time';
import { type Context, createContext } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import { type Grid, gridOf, toMs } from '../shared/grid.ts';
import { type Changes, change, useAddress } from './address.ts';
import { type Answer, urlOf } from './api.ts';
import { refreshes } from './refresh.ts';
import { useSignal } from './signal.ts';
import { type Loaded, useLoaded } from './use-loaded.ts';

export const SCOPE_KEYS: readonly string[] = ['since', 'until', 'bucket', 'service', 'release', 'host', 'run'];

export interface Scope {
  store: Answer<'store'>;
  /** As the API's parameters, with times that no longer move. */
  filter: Changes;
  sinceMs: number;
  untilMs: number;
  grid: Grid;
  /** What the user asked for. It stays the same from one refresh to the next. */
  topic: string;
}

export const ScopeContext: Context<Scope> = createContext<Scope>(undefined as never);
export const useScope = (): Scope => useContext(ScopeContext);

function resolve(store: Answer<'store'>, asked: Changes, topic: string): Scope | undefined {
  if (!store.range) return undefined;
  const { bucket: _, ...filter } = asked;
  const { bucketNs } = store.range;
  const untilNs = BigInt(store.range.untilNs);
  let sinceNs = BigInt(store.range.sinceNs);
  // A range that moves with the clock starts on a bucket's edge: its first bar is whole, and rollups can answer.
  const moves = typeof asked.since === 'string' && readDuration(asked.since) !== undefined;
  if (moves && Number(untilNs - sinceNs) >= bucketNs * 10) sinceNs -= sinceNs % BigInt(bucketNs);
  filter.since &&= formatIsoTime(sinceNs);
  filter.until &&= formatIsoTime(untilNs);
  const grid = gridOf(sinceNs, untilNs, bucketNs);
  return { store, filter, sinceMs: toMs(sinceNs), untilMs: toMs(untilNs), grid, topic };
}

/** Asks the store what the address's range and labels come to. */
export function useStore(ignored: readonly string[]): Loaded<Answer<'store'>> & { scope?: Scope } {
  const { query } = useAddress();
  const asked = Object.fromEntries(
    SCOPE_KEYS.filter((key) => !ignored.includes(key)).map((key) => [key, query.get(key) ?? undefined]),
  );
  const url = urlOf('store', asked);
  const loaded = useLoaded<Answer<'store'>>(url, url, useSignal(refreshes));
  const { data } = loaded;
  return { ...loaded, scope: useMemo(() => data && resolve(data, asked, url), [data]) };
}

/** A route's answer within the scope. With no `parameters` yet, it waits. */
export function useAnswer<Route extends keyof Answers>(
  route: Route,
  parameters: Changes | undefined,
): Loaded<Answer<Route>> {
  const { filter, store, topic } = useScope();
  const url = parameters && urlOf(route, { ...filter, ...parameters });
  return useLoaded(url, topic + JSON.stringify({ ...parameters, bucket: undefined, histogram: undefined }), store);
}

export const bucketOf = ({ bucketMs }: Grid): string => `${bucketMs}ms`;

/** The address's thresholds, or else the server's. */
export function useThresholds(): Thresholds {
  const { query } = useAddress();
  const { thresholds } = useScope().store;
  return {
    warningNs: readDuration(query.get('warning') ?? '') ?? thresholds.warningNs,
    criticalNs: readDuration(query.get('critical') ?? '') ?? thresholds.criticalNs,
  };
}

export function zoomTo(fromMs: number, untilMs: number): void {
  const iso = (ms: number): string => new Date(ms).toISOString().replace('.000Z', 'Z');
  const from = Math.floor(fromMs);
  change({ since: iso(from), until: iso(Math.max(from + 1, Math.ceil(untilMs))), bucket: undefined, live: undefined });
}

export function zoomOut({ sinceMs, untilMs, filter, store }: Scope): void {
  if (!filter.since && !filter.until) return;
  const spanMs = untilMs - sinceMs;
  const endMs = Math.min(untilMs + spanMs / 2, Math.max(untilMs, toMs(store.nowNs)));
  zoomTo(endMs - spanMs * 2, endMs);
}
