/** The ground of every chart over time: uPlot's axes and cursor, a tooltip, and zoom by dragging or by key. */
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { zoomTo } from '../data/scope.ts';
import { useSignal } from '../data/signal.ts';
import { colourOf, theme } from '../data/theme.ts';
import { formatSpan } from '../data/times.ts';
import { logTicks, shortDuration, timeTicks } from '../shared/axes.ts';
import { type Grid, startOf } from '../shared/grid.ts';
import { logOf } from '../shared/histogram-bars.ts';

export interface Drawing {
  /** Values by bucket, and how uPlot draws them. */
  series: { values: (number | null)[]; style: uPlot.Series }[];
  range: [number, number];
  ticks: number[];
  tickLabel(value: number): string;
  /** Draws what uPlot has no series for. */
  paint?(plot: uPlot): void;
}

interface PlotProps {
  label: string;
  grid: Grid;
  /** Called again when `shown` or the theme changes. */
  draw(): Drawing;
  shown: unknown[];
  tooltip(bucket: number, y: number): ComponentChildren;
}

interface Pointer {
  bucket: number;
  y: number;
  left: number;
}

const HEIGHT = 184;
const TICK_WIDTH = 84;
const FONT = '11px Inter, system-ui, sans-serif';
const LEAST_DRAG_PX = 4;

/** An axis of durations. The values drawn on it are their logarithms. */
export function logAxis(fromNs: number, toNs: number): Pick<Drawing, 'range' | 'ticks' | 'tickLabel'> {
  return {
    range: [logOf(fromNs), logOf(toNs)],
    ticks: logTicks(Math.max(1, fromNs), toNs, 6).map(logOf),
    tickLabel: (value) => shortDuration(Math.round(10 ** value)),
  };
}

function optionsFor(grid: Grid, drawing: Drawing, point: (pointer?: Pointer) => void): Omit<uPlot.Options, 'width'> {
  const [fromMs, untilMs] = [grid.fromMs, startOf(grid, grid.count)];
  const axis = { font: FONT, stroke: colourOf('muted'), ticks: { show: false } };
  const ticksOf = (plot: uPlot) => timeTicks(fromMs, untilMs, Math.floor(plot.bbox.width / uPlot.pxRatio / TICK_WIDTH));
  const bucketAt = (plot: uPlot, left: number): number => (plot.posToVal(left, 'x') - fromMs) / grid.bucketMs;
  return {
    height: HEIGHT,
    padding: [10, 20, 0, 0],
    legend: { show: false },
    scales: { x: { time: false, range: () => [fromMs, untilMs] }, y: { range: () => drawing.range } },
    series: [{}, ...drawing.series.map(({ style }) => style)],
    axes: [
      {
        ...axis,
        size: 28,
        gap: 8,
        grid: { show: false },
        splits: (plot) => ticksOf(plot).map(({ ms }) => ms),
        values: (plot) => ticksOf(plot).map(({ label }) => label),
      },
      {
        ...axis,
        size: 58,
        gap: 8,
        grid: { stroke: colourOf('grid'), width: 1 },
        splits: () => drawing.ticks,
        values: () => drawing.ticks.map(drawing.tickLabel),
      },
    ],
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: true, y: false, setScale: false, dist: LEAST_DRAG_PX },
      sync: { key: 'time', filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
    },
    hooks: {
      draw: [(plot) => drawing.paint?.(plot)],
      setCursor: [
        (plot) => {
          const { left = -1, top = 0 } = plot.cursor;
          if (left < 0 || !(plot.over.matches(':hover') || plot.root.parentElement?.matches(':focus-visible')))
            return point();
          const bucket = Math.max(0, Math.min(grid.count - 1, Math.floor(bucketAt(plot, left))));
          point({ bucket, y: plot.posToVal(top, 'y'), left: left + plot.bbox.left / uPlot.pxRatio });
        },
      ],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          if (width < LEAST_DRAG_PX) return;
          const [first, end] = [Math.floor(bucketAt(plot, left)), Math.ceil(bucketAt(plot, left + width))];
          zoomTo(startOf(grid, Math.max(0, first)), startOf(grid, Math.min(grid.count, end)));
        },
      ],
    },
  };
}

export function Plot({ label, grid, draw, shown, tooltip }: PlotProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  const [pointer, setPointer] = useState<Pointer | undefined>(undefined);
  // A refresh that came during a drag would lose it.
  const [dragging, setDragging] = useState(false);
  const wanted = [grid.fromMs, grid.bucketMs, grid.count, useSignal(theme), ...shown];
  const drawn = useRef(wanted);
  if (!dragging) drawn.current = wanted;

  useLayoutEffect(() => {
    const element = holder.current as HTMLDivElement;
    const drawing = draw();
    const middles = Array.from({ length: grid.count }, (_, bucket) => startOf(grid, bucket + 0.5));
    const options = { ...optionsFor(grid, drawing, setPointer), width: element.clientWidth };
    const made = new uPlot(options, [middles, ...drawing.series.map(({ values }) => values)], element);
    plot.current = made;
    const resized = new ResizeObserver(() => {
      if (element.clientWidth !== made.width) made.setSize({ width: element.clientWidth, height: HEIGHT });
    });
    resized.observe(element);
    return () => {
      resized.disconnect();
      made.destroy();
    };
  }, drawn.current);

  function onKeyDown(event: KeyboardEvent): void {
    const made = plot.current as uPlot;
    const at = pointer?.bucket;
    const moves: Record<string, number> = {
      ArrowLeft: (at ?? grid.count) - 1,
      ArrowRight: (at ?? -1) + 1,
      Home: 0,
      End: grid.count - 1,
    };
    if (event.key === 'Enter' && at !== undefined) zoomTo(startOf(grid, at), startOf(grid, at + 1));
    if (!Object.hasOwn(moves, event.key)) return;
    event.preventDefault();
    const bucket = Math.max(0, Math.min(grid.count - 1, moves[event.key]));
    made.setCursor({ left: made.valToPos(startOf(grid, bucket + 0.5), 'x'), top: HEIGHT / 2 });
  }

  function onPointerDown(): void {
    setDragging(true);
    const stop = new AbortController();
    const release = (): void => {
      stop.abort();
      setTimeout(() => setDragging(false));
    };
    addEventListener('pointerup', release, stop);
    addEventListener('pointercancel', release, stop);
  }

  const isLeft = pointer && pointer.left > (plot.current?.width ?? 0) / 2;
  return (
    <div class="plot">
      <div
        ref={holder}
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys read the chart, and Enter zooms it
        tabIndex={0}
        aria-label={`${label}. The arrow keys move through time, and Enter zooms in.`}
        onKeyDown={onKeyDown}
        onPointerDown={onPointerDown}
        onPointerLeave={() => setPointer(undefined)}
        onBlur={() => plot.current?.setCursor({ left: -10, top: -10 })}
      />
      {pointer && pointer.bucket < grid.count && (
        <div class={`tooltip ${isLeft ? 'before' : 'after'}`} role="status" style={{ left: `${pointer.left}px` }}>
          <p class="muted">
            {formatSpan(startOf(grid, pointer.bucket), startOf(grid, pointer.bucket + 1), grid.bucketMs)}
          </p>
          {tooltip(pointer.bucket, pointer.y)}
        </div>
      )}
    </div>
  );
}

export function TooltipLine({ colour, label, value }: { colour?: string; label: string; value: string }): VNode {
  return (
    <p>
      {colour && <Swatch colour={colour} />}
      <span class="clip">{label}</span>
      <b>{value}</b>
    </p>
  );
}

export function Swatch({ colour }: { colour: string }): VNode {
  return <i class="swatch" style={{ background: `var(--${colour})` }} />;
}
