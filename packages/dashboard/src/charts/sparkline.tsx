import { formatDuration } from '@kronicler/text/duration';
import type { VNode } from 'preact';

const [WIDTH, HEIGHT, INSET] = [96, 22, 2];

/** Durations over time, up from zero so that noise does not look like change. */
export function Sparkline({ values = [] }: { values?: (number | undefined)[] }): VNode {
  const known = values.filter((value) => value !== undefined);
  const most = Math.max(1, ...known);
  const x = (at: number): string =>
    (INSET + (values.length < 2 ? 0.5 : at / (values.length - 1)) * (WIDTH - 2 * INSET)).toFixed(1);
  const y = (value: number): string => (HEIGHT - INSET - (value / most) * (HEIGHT - 2 * INSET)).toFixed(1);
  // The line breaks where there was no call: a slope across the gap would show a change that nobody measured.
  const stretches: string[][] = [];
  for (const [at, value] of values.entries()) {
    if (value === undefined) continue;
    if (values[at - 1] === undefined) stretches.push([]);
    stretches[stretches.length - 1].push(`${x(at)} ${y(value)}`);
  }
  // The tiny step makes a dot of a single point.
  const line = stretches.map((points) => `M${points.join('L')}h.5`).join('');
  const area = stretches.map((points) => `M${points.join('L')}V${HEIGHT}H${points[0].split(' ')[0]}z`).join('');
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
