/**
 * Merging every function's histograms is most of the work in a large range. There the table comes without percentiles,
 * and asks for those of the rows on the screen. Only sorting by one, and the download, need them all.
 */
import type { Percentiles } from '@kronicler/query';
import { type Changes, keyOf, useAddress } from '../../data/address.ts';
import { type Answer, type ApiError, load, urlOf } from '../../data/api.ts';
import { type Scope, useScope } from '../../data/scope.ts';
import { useLoadedAll } from '../../data/use-loaded.ts';
import { inBatches } from './batches.ts';

type Row = { key: string } & Partial<Percentiles>;

const lacksThem = ({ p50Ns }: Row): boolean => p50Ns === undefined;

/** For the table's own question. */
export function usePercentilesParameter(): Changes {
  const sortsByOne = /^-?p\d+$/.test(useAddress().query.get('sort') ?? '');
  return useScope().store.range?.large && !sortsByOne ? { percentiles: '0' } : {};
}

function filledIn<Each extends Row>(rows: Each[], answers: Answer<'stats'>[]): Each[] {
  const found = new Map<string, Percentiles>();
  for (const { file, name, p50Ns, p90Ns, p95Ns, p99Ns, p999Ns } of answers.flatMap(({ functions }) => functions))
    found.set(keyOf({ file, name }), { p50Ns, p90Ns, p95Ns, p99Ns, p999Ns });
  return rows.map((row) => ({ ...row, ...found.get(row.key) }));
}

export function useWithPercentiles<Each extends Row>(shown: Each[]): { rows: Each[]; error?: ApiError } {
  const { filter, store, topic } = useScope();
  const keys = shown.filter(lacksThem).map(({ key }) => key);
  const urls = inBatches(keys).map((batch) => urlOf('stats', { ...filter, function: batch }));
  const { data, error, stale } = useLoadedAll<Answer<'stats'>>(keys.length > 0 ? urls : undefined, topic, store);
  return keys.length === 0 ? { rows: shown } : { rows: data && !stale ? filledIn(shown, data) : shown, error };
}

export async function withPercentiles<Each extends Row>(rows: Each[], { filter }: Scope): Promise<Each[]> {
  return rows.some(lacksThem) ? filledIn(rows, [await load<Answer<'stats'>>(urlOf('stats', filter))]) : rows;
}
