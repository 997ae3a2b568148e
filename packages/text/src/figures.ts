/** Counts, shares and sizes as the tables show them. */

/** Exact, with separators. `toLocaleString` would cost start-up time for the same result. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `3 calls`, `1 call`. */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

/** For rates and ratios: `0.25`, `3.4`, `1,200`. */
export function formatAmount(value: number): string {
  if (value === 0 || value >= 9.95) return formatCount(value);
  return value < 0.005 ? '<0.01' : value.toFixed(value < 0.995 ? 2 : 1);
}

/** A share that is not quite none or all never reads as 0% or 100%. */
export function formatShare(share: number): string {
  if (!Number.isFinite(share)) return '';
  const percent = share * 100;
  if (percent > 0 && percent < 0.05) return '<0.1%';
  if (percent > 99.9 && percent < 100) return '99.9%';
  const isFine = (percent > 0 && percent < 9.95) || (percent >= 99.5 && percent < 100);
  return `${isFine ? percent.toFixed(1) : formatCount(percent)}%`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? countOf(bytes, 'byte') : `${formatAmount(bytes / 1024 ** power)} ${' KMGT'[power]}iB`;
}

export const signedBytes = (bytes: number): string =>
  `${bytes < 0 ? '-' : '+'}${formatBytes(Math.round(Math.abs(bytes)))}`;

/** A fraction as `+25%`, or from tenfold as `12×`. */
export function formatChange(fraction: number): string {
  if (fraction >= 999) return '>1,000×';
  return fraction >= 9
    ? `${formatAmount(1 + fraction)}×`
    : `${fraction < 0 ? '-' : '+'}${formatShare(Math.abs(fraction))}`;
}
