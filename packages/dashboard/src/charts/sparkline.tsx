import { formatDuration } from '@kronicler/query/duration';
import type { VNode } from 'preact';

const [WIDTH, HEIGHT, INSET] = [96, 22, 2];

/** Durations over time, up from zero so that noise does not look like change. A bucket with no calls is a gap. */
export function Sparkline({ values = [] }: { values?: (number | undefined)[] }): VNode {
  const known = values.filter((value) => value !== undefined);
  const most = Math.max(1, ...known);
  const x = (at: number): string =>
    (INSET + (values.length < 2 ? 0.5 : at / (values.length - 1)) * (WIDTH - 2 * INSET)).toFixed(1);
  let line = '';
  let area = '';
  for (const [at, value] of values.entries()) {
    if (value === undefined) continue;
    const point = `${x(at)} ${(HEIGHT - INSET - (value / most) * (HEIGHT - 2 * INSET)).toFixed(1)}`;
    const starts = values[at - 1] === undefined;
    line += starts ? `M${point}h0` : `L${point}`;
    area += `${starts ? `M${x(at)} ${HEIGHT}` : ''}L${point}${values[at + 1] === undefined ? `V${HEIGHT}z` : ''}`;
  }
  const label =
    known.length === 0
      ? 'No trend'
      : `The mean ranges from ${formatDuration(Math.min(...known))} to ${formatDuration(most)}`;
  return (
    <svg class="sparkline" width={WIDTH} height={HEIGHT} role="img" aria-label={label}>
      <path class="area" d={area} />
      <path class="line" d={line} />
    </svg>
  );
}
