/** The sparklines of the rows that are on the screen. */
import type { FunctionId } from '@kronicler/query';
import { useMemo } from 'preact/hooks';
import { keyOf } from '../../data/address.ts';
import { type Answer, urlOf } from '../../data/api.ts';
import { bucketOf, useScope } from '../../data/scope.ts';
import { useLoadedAll } from '../../data/use-loaded.ts';
import { gridOf, onGrid } from '../../shared/grid.ts';
import { inBatches } from './batches.ts';

const MOST_POINTS = 36;

/** By function's key: its mean in each bucket. */
export function useTrends(keys: string[]): Map<string, (number | undefined)[]> {
  const { filter, grid, sinceMs, untilMs, store, topic } = useScope();
  const bucketNs = grid.bucketMs * Math.ceil(grid.count / MOST_POINTS) * 1e6;
  const coarse = gridOf(BigInt(sinceMs) * 1_000_000n, BigInt(Math.max(untilMs, sinceMs + 1)) * 1_000_000n, bucketNs);
  const urls = inBatches(keys).map((batch) =>
    urlOf('series', { ...filter, bucket: bucketOf(coarse), byFunction: '1', function: batch }),
  );
  const { data } = useLoadedAll<Answer<'series'>>(urls, topic, store);
  return useMemo(() => {
    const means = (points: Answer<'series'>['lines'][number]['points']): (number | undefined)[] =>
      onGrid(coarse, points).map((point) => (point?.timedCalls ? point.meanNs : undefined));
    const lines = data?.flatMap((series) => series.lines) ?? [];
    return new Map(lines.map((line) => [keyOf(line.function as FunctionId), means(line.points)]));
  }, [data]);
}
