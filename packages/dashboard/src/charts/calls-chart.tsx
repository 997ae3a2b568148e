import type { VNode } from 'preact';
import type { Answer } from '../data/api.ts';
import { useScope } from '../data/scope.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { shortWidth } from '../shared/axes.ts';
import { type Grid, onGrid } from '../shared/grid.ts';
import { type Line, SeriesChart } from './series-chart.tsx';

export const perBucket = ({ bucketMs }: Grid): string => `per ${shortWidth(bucketMs)}`;

export function CallsChart({ series, only }: { series: Loaded<Answer<'series'>>; only?: 'errors' }): VNode {
  const { grid } = useScope();
  const lines = (data: Answer<'series'>): Line[] => {
    const points = onGrid(grid, data.lines[0]?.points);
    const errors = {
      key: 'errors',
      label: 'Failed',
      colour: 'failed',
      prominent: true,
      values: points.map((point) => point?.errors ?? 0),
    };
    const values = points.map((point) => (point ? Math.max(0, point.calls - point.errors) : 0));
    return only ? [errors] : [{ key: 'succeeded', label: 'Succeeded', colour: 'series-1', values }, errors];
  };
  const title = only ? 'Failed calls' : 'Calls';
  return (
    <SeriesChart
      title={title}
      hint={perBucket(grid)}
      kind="bars"
      unit="count"
      grid={grid}
      loaded={series}
      lines={lines}
    />
  );
}
