/** A card that charts figures over time, as lines or as stacked bars. */
import { formatDuration } from '@kronicler/text/duration';
import { formatCount } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Sheet } from '../data/download.ts';
import { colourOf } from '../data/theme.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { Await, Card } from '../parts/card.tsx';
import { linearAxis, shortCount, shortDuration, type Unit } from '../shared/axes.ts';
import { type Grid, startOf } from '../shared/grid.ts';
import { logOf } from '../shared/histogram-bars.ts';
import { type Drawing, logAxis, Plot, Swatch, TooltipLine } from './plot.tsx';

export interface Line {
  /** Its column's name in the download. */
  key: string;
  label: string;
  /** A colour's name in the style sheet. */
  colour: string;
  values: (number | null)[];
  startsHidden?: boolean;
  /** Its bars are never too thin to see. */
  prominent?: boolean;
}

interface ChartProps<T> {
  title: string;
  hint: string;
  kind: 'lines' | 'bars';
  unit: Unit;
  grid: Grid;
  loaded: Loaded<T>;
  lines(data: T): Line[];
}

/** Of the tallest bar: about two pixels. */
const THINNEST = 0.015;
const LOG_RATIO = 50;

/** A value with a gap on both sides makes no line, so it gets a dot. */
function lonely(values: (number | null)[]): number[] {
  return values.flatMap((value, at) =>
    value !== null && values[at - 1] == null && values[at + 1] == null ? [at] : [],
  );
}

function lineOf({ values, colour }: Line): Drawing['series'][number] {
  const stroke = colourOf(colour);
  return {
    values,
    style: { stroke, width: 1.5, points: { show: false, size: 4, fill: stroke, filter: lonely(values) } },
  };
}

/** Each bar reaches to the sum so far, and the taller ones are drawn first. */
function stacked(lines: Line[], grid: Grid): Drawing['series'] {
  const totals = Array.from({ length: grid.count }, (_, at) =>
    lines.reduce((sum, { values }) => sum + (values[at] ?? 0), 0),
  );
  const thinnest = Math.max(...totals) * THINNEST;
  let sums = new Array<number>(grid.count).fill(0);
  const paths = uPlot.paths.bars?.({ size: [grid.count > 200 ? 1 : 0.78, 48, 1] });
  return lines
    .map(({ values, colour, prominent }) => {
      sums = sums.map(
        (sum, at) => sum + (values[at] ? Math.max(values[at], prominent && lines.length > 1 ? thinnest : 0) : 0),
      );
      const style = { fill: colourOf(colour), width: 0, paths, points: { show: false } };
      return { values: sums.map((sum, at) => (values[at] ? sum : null)), style };
    })
    .reverse();
}

/** The least and greatest durations, if lines through them need a logarithmic axis for the lower to be read. */
function logSpan(lines: Line[], kind: 'lines' | 'bars'): [number, number] | undefined {
  const values = kind === 'lines' ? lines.flatMap((line) => line.values.filter((value) => value !== null)) : [];
  const [least, most] = [Math.max(1, Math.min(...values)), Math.max(...values)];
  return most > least * LOG_RATIO ? [least / 1.3, most * 1.3] : undefined;
}

function logDrawing(lines: Line[], [fromNs, toNs]: [number, number]): Drawing {
  const logs = (values: Line['values']): Line['values'] =>
    values.map((ns) => (ns === null ? null : logOf(Math.max(1, ns))));
  return {
    ...logAxis(fromNs, toNs),
    series: lines.map((line) => lineOf({ ...line, values: logs(line.values) })).reverse(),
  };
}

function drawingOf(lines: Line[], { kind, unit, grid }: ChartProps<never>): Drawing {
  const series = kind === 'bars' ? stacked(lines, grid) : lines.map(lineOf).reverse();
  const most = Math.max(1, ...series.map(({ values }) => Math.max(...values.map((value) => value ?? 0))));
  const { ticks, top } = linearAxis(most, unit);
  return {
    series,
    ticks,
    range: [0, top],
    tickLabel: unit === 'count' ? shortCount : shortDuration,
  };
}

function sheetOf(lines: Line[], grid: Grid): Sheet {
  return Array.from({ length: grid.count }, (_, at) => ({
    start: new Date(startOf(grid, at)).toISOString(),
    ...Object.fromEntries(lines.map(({ key, values }) => [key, values[at]])),
  }));
}

export function SeriesChart<T>(props: ChartProps<T>): VNode {
  const { title, hint, kind, unit, grid, loaded } = props;
  const [toggled, setToggled] = useState<string[]>([]);
  const all = loaded.data === undefined ? [] : props.lines(loaded.data);
  const lines = all.filter(({ key, startsHidden = false }) => toggled.includes(key) === startsHidden);
  const span = logSpan(lines, kind);
  const toggle = (key: string): void =>
    setToggled(toggled.includes(key) ? toggled.filter((each) => each !== key) : [...toggled, key]);
  const format = (value: number | null): string =>
    value === null ? '–' : unit === 'count' ? formatCount(value) : formatDuration(value);
  const tooltip = (bucket: number): VNode[] =>
    (kind === 'lines' ? lines.toReversed() : lines).map(({ key, label, colour, values }) => (
      <TooltipLine key={key} colour={colour} label={label} value={format(values[bucket])} />
    ));
  return (
    <Card title={title} hint={span ? `${hint}, on a logarithmic axis` : hint} sheet={() => sheetOf(lines, grid)}>
      <div class="chart">
        <Await loaded={loaded}>
          {() => (
            <>
              <Plot
                label={title}
                grid={grid}
                draw={() => (span ? logDrawing(lines, span) : drawingOf(lines, props as ChartProps<never>))}
                shown={[JSON.stringify(lines)]}
                tooltip={tooltip}
              />
              <div class="legend">
                {all.map((line) => (
                  <button
                    type="button"
                    key={line.key}
                    title={line.label}
                    aria-pressed={lines.includes(line)}
                    onClick={() => toggle(line.key)}
                  >
                    <Swatch colour={line.colour} />
                    <span class="clip">{line.label}</span>
                  </button>
                ))}
              </div>
            </>
          )}
        </Await>
      </div>
    </Card>
  );
}
