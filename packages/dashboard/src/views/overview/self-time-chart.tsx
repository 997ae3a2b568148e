/** Where the time went. Self times add up to the whole, where totals would count a callee once for each caller. */
import type { FunctionId } from '@kronicler/query';
import type { VNode } from 'preact';
import { perBucket } from '../../charts/calls-chart.tsx';
import { type Line, SeriesChart } from '../../charts/series-chart.tsx';
import { keyOf } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import { bucketOf, useAnswer, useScope } from '../../data/scope.ts';
import { labelOf } from '../../parts/labels.tsx';
import { onGrid } from '../../shared/grid.ts';
import type { FunctionRow } from './columns.tsx';

const NAMED = 5;

export function SelfTimeChart({
  rows,
  whole,
  total,
}: {
  rows: FunctionRow[];
  whole?: Answer<'series'>;
  total: number;
}): VNode {
  const { grid } = useScope();
  const top = rows.toSorted((a, b) => b.selfNs - a.selfNs).slice(0, NAMED);
  const keys = top.map(({ key }) => key).sort();
  const loaded = useAnswer(
    'series',
    keys.length > 0 ? { bucket: bucketOf(grid), byFunction: '1', function: keys } : undefined,
  );
  const selfTimes = (line: Answer<'series'>['lines'][number] | undefined): number[] =>
    onGrid(grid, line?.points).map((point) => point?.selfNs ?? 0);

  function lines(data: Answer<'series'>): Line[] {
    const named = top.map(({ key, name, file }, rank) => ({
      key: `selfNs of ${name}${file && ` in ${file}`}`,
      label: labelOf(name),
      colour: `series-${rank + 1}`,
      values: selfTimes(data.lines.find((line) => keyOf(line.function as FunctionId) === key)),
    }));
    if (total <= top.length) return named;
    const rest = selfTimes(whole?.lines[0]).map((ns, at) =>
      Math.max(
        0,
        named.reduce((left, { values }) => left - values[at], ns),
      ),
    );
    return [...named, { key: 'selfNs of the others', label: 'Others', colour: 'series-rest', values: rest }];
  }

  return (
    <SeriesChart
      title="Where the time goes"
      hint={`self time ${perBucket(grid)}${rows.some(({ sampled }) => sampled) ? ', partly estimated' : ''}`}
      kind="bars"
      unit="duration"
      grid={grid}
      loaded={keys.length > 0 ? loaded : { data: whole, stale: false }}
      lines={lines}
    />
  );
}
