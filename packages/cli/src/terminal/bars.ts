/** Small charts made of block characters. Anything above zero is visible. */

const EIGHTHS = ' ▏▎▍▌▋▊▉';
const HEIGHTS = '▁▂▃▄▅▆▇█';

/** A bar that fills `share` of `cells`. */
export function bar(share: number, cells: number): string {
  if (!(share > 0)) return '';
  const eighths = Math.max(1, Math.round(Math.min(1, share) * cells * 8));
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim();
}

/** One cell a value, scaled from zero to the largest. `undefined` leaves a gap. */
export function sparkline(values: (number | undefined)[]): string {
  const top = Math.max(...values.map((value) => value ?? 0)) || 1;
  return values.map((value) => (value === undefined ? ' ' : HEIGHTS[Math.round((value / top) * 7)])).join('');
}

/** The stretch from `from` to `to`, both shares of `cells`, as in a waterfall. */
export function span(from: number, to: number, cells: number, fill: string): string {
  const first = Math.max(0, Math.min(cells - 1, Math.round(from * cells)));
  const length = Math.min(cells, Math.round(to * cells)) - first;
  return ' '.repeat(first) + ((to - from) * cells < 0.5 ? '▏' : fill.repeat(Math.max(1, length)));
}
