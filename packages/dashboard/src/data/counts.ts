/** Counts as the headline figures show them. */
import { formatAmount, formatCount } from '@kronicler/text/figures';
import { shortCount } from '../shared/axes.ts';

export const headlineCount = (count: number): string => (count < 1e9 ? formatCount(count) : shortCount(count));

export function formatRate(calls: number, spanMs: number): string {
  const units = [
    ['second', 1000],
    ['minute', 60_000],
    ['hour', 3_600_000],
    ['day', 86_400_000],
  ] as const;
  const [unit, unitMs] = units.find(([, ms]) => calls * ms >= spanMs) ?? units[3];
  return `${formatAmount((calls * unitMs) / Math.max(1, spanMs))} per ${unit}`;
}

export const errorShare = ({ calls, errors }: { calls: number; errors: number }): number => errors / Math.max(1, calls);
