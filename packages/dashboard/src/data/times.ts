/** Points in time, in the reader's zone. */
import { formatIsoTime } from '@kronicler/text/time';
import { clockOf, dayOf } from '../shared/axes.ts';
import { toMs } from '../shared/grid.ts';
import type { Sheet } from './download.ts';

function dateOf(date: Date): string {
  return date.getFullYear() === new Date().getFullYear() ? dayOf(date) : `${dayOf(date)} ${date.getFullYear()}`;
}

/** `3 Dec, 14:30:05`, as finely as `stepMs` needs. */
export function formatMoment(ns: string, stepMs = 1000): string {
  const date = new Date(toMs(ns));
  return `${dateOf(date)}, ${clockOf(date, stepMs)}`;
}

/** `3 Dec, 14:30 – 15:00`. */
export function formatSpan(fromMs: number, untilMs: number, stepMs?: number): string {
  const spanMs = untilMs - fromMs;
  const step = stepMs ?? (spanMs >= 1_800_000 ? 60_000 : spanMs >= 5000 ? 1000 : 1);
  const [from, until] = [new Date(fromMs), new Date(untilMs)];
  const endDay = dateOf(from) === dateOf(until) ? '' : `${dateOf(until)}, `;
  return `${dateOf(from)}, ${clockOf(from, step)} – ${endDay}${clockOf(until, step)}`;
}

/** A record's first and last times as a spreadsheet reads them. */
export function withIsoTimes({ firstNs, lastNs, ...rest }: { firstNs: string; lastNs: string }): Sheet[number] {
  return { ...rest, first: formatIsoTime(BigInt(firstNs)), last: formatIsoTime(BigInt(lastNs)) };
}
