/** How many calls took how long, bucket by bucket. It shows what percentiles hide: a second mode, or a timeout's band. */
import type { HistogramBucket } from '@kronicler/query';
import { countOf, formatCount } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import type uPlot from 'uplot';
import type { Answer } from '../data/api.ts';
import { colourOf } from '../data/theme.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { Await, Card } from '../parts/card.tsx';

import { type Grid, onGrid, startOf } from '../shared/grid.ts';
import { logOf, rangeOf } from '../shared/histogram-bars.ts';
import { type Drawing, logAxis, Plot, TooltipLine } from './plot.tsx';

const FAINTEST = 0.18;

function drawingOf(grid: Grid, columns: HistogramBucket[][], most: number): Drawing {
  const used = columns.filter((cells) => cells.length > 0);
  const fromNs = Math.min(...used.map((cells) => cells[0].fromNs), 1e15);
  const toNs = Math.max(...used.map((cells) => cells[cells.length - 1].toNs), fromNs + 1);

  const colour = colourOf('heat');
  function paint(plot: uPlot): void {
    const x = (bucket: number): number => Math.round(plot.valToPos(startOf(grid, bucket), 'x', true));
    const y = (ns: number): number => Math.round(plot.valToPos(logOf(ns), 'y', true));
    const { ctx } = plot;
    ctx.save();
    ctx.fillStyle = colour;
    for (const [bucket, cells] of columns.entries()) {
      for (const cell of cells) {
        ctx.globalAlpha = FAINTEST + (1 - FAINTEST) * Math.sqrt((cell.calls - 1) / Math.max(1, most - 1));
        ctx.fillRect(
          x(bucket),
          y(cell.toNs),
          Math.max(1, x(bucket + 1) - x(bucket)),
          Math.max(1, y(cell.fromNs) - y(cell.toNs)),
        );
      }
    }
    ctx.restore();
  }
  return {
    // uPlot draws a scale's axis only if a series is on it.
    series: [{ values: columns.map(() => logOf(fromNs)), style: { paths: () => null, points: { show: false } } }],
    ...logAxis(fromNs, toNs),
    paint,
  };
}

export function HeatMap({ grid, series }: { grid: Grid; series: Loaded<Answer<'series'>> }): VNode {
  const columns = onGrid(grid, series.data?.lines[0]?.points).map((point) => point?.histogram ?? []);
  const most = Math.max(1, ...columns.map((cells) => Math.max(0, ...cells.map(({ calls }) => calls))));
  const tooltip = (bucket: number, y: number): VNode => {
    const cell = columns[bucket].find(({ fromNs, toNs }) => logOf(fromNs) <= y && y < logOf(toNs));
    const calls = cell?.calls ?? columns[bucket].reduce((sum, each) => sum + each.calls, 0);
    return <TooltipLine label={cell ? rangeOf(cell) : 'Any duration'} value={countOf(calls, 'call')} />;
  };
  const sheet = () =>
    columns.flatMap((cells, at) =>
      cells.map((cell) => ({ start: new Date(startOf(grid, at)).toISOString(), ...cell })),
    );
  return (
    <Card title="Heat map" hint="calls by time and duration" sheet={sheet}>
      <div class="chart">
        <Await loaded={series}>
          {(data) => (
            <>
              <Plot
                label="Heat map"
                grid={grid}
                draw={() => drawingOf(grid, columns, most)}
                shown={[data]}
                tooltip={tooltip}
              />
              <div class="legend">
                <span>
                  1 <i class="ramp" /> {formatCount(most)} calls
                </span>
              </div>
            </>
          )}
        </Await>
      </div>
    </Card>
  );
}
