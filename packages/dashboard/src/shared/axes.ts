/** Where the ticks of an axis go, and what they say. The report's charts use these too. */
import { formatDuration } from '@kronicler/text/duration';

const DECIMAL_STEPS = Array.from({ length: 48 }, (_, at) => [1, 2, 5][at % 3] * 10 ** Math.floor(at / 3));
const DURATION_STEPS = [
  ...DECIMAL_STEPS.filter((step) => step <= 20e9),
  ...[0.5, 1, 2, 5, 10, 20, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * 60e9),
  ...DECIMAL_STEPS.map((days) => days * 86_400e9),
];

export type Unit = 'count' | 'duration';

/** Round values from 0 up to the first that is not below `most`: `count` steps at most. */
export function linearTicks(most: number, unit: Unit, count: number): number[] {
  const step = (unit === 'count' ? DECIMAL_STEPS : DURATION_STEPS).find((each) => each * count >= most) ?? most;
  return Array.from({ length: Math.max(1, Math.ceil(most / step)) + 1 }, (_, at) => at * step);
}

/** An axis from 0 to a little above `most`. */
export function linearAxis(most: number, unit: Unit): { top: number; ticks: number[] } {
  const top = Math.max(1, most) * 1.08;
  return { top, ticks: linearTicks(top, unit, 5.5).filter((tick) => tick <= top) };
}

/** Round durations within a logarithmic axis: `count` at most. */
export function logTicks(fromNs: number, toNs: number, count: number): number[] {
  const within = (ns: number): boolean => ns >= fromNs && ns <= toNs;
  const steps = DURATION_STEPS.filter(within);
  if (steps.length < 3) {
    const step = linearTicks(toNs - fromNs, 'duration', Math.min(count, 5))[1];
    return Array.from({ length: 6 }, (_, at) => (Math.ceil(fromNs / step) + at) * step).filter(within);
  }
  if (steps.length <= count) return steps;
  const powers = [...DECIMAL_STEPS.filter((_, at) => at % 3 === 0 && at <= 30), 60e9, 600e9, 3600e9, 86_400e9];
  const chosen = powers.filter(within);
  return chosen.filter((_, at) => at % Math.ceil(chosen.length / count) === 0);
}

/** Without the zeros that a round value does not need: `50 ms`, `1.5 s`. */
export function shortDuration(ns: number): string {
  return ns === 0 ? '0' : formatDuration(ns).replace(/\.0+ |(\.\d)0 /, '$1 ');
}

/** `950`, `12.5k`, `3M`. */
export function shortCount(count: number): string {
  const rounded = Number(count.toPrecision(3));
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(Math.max(1, rounded)) / 3)));
  return `${Number((rounded / 1000 ** power).toPrecision(3))}${['', 'k', 'M', 'B', 'T'][power]}`;
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const TIME_STEPS_MS = [
  ...DECIMAL_STEPS.slice(0, 9),
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 90, 180].map((count) => count * DAY),
].sort((a, b) => a - b);

/** A bucket's width, in the greatest unit that it is a whole number of: `90 s`, `1 h`. */
export function shortWidth(ms: number): string {
  const units = Object.entries({ d: DAY, h: HOUR, min: MINUTE, s: SECOND });
  const [name, unitMs] = units.find(([, each]) => ms % each === 0) ?? ['ms', 1];
  return `${ms / unitMs} ${name}`;
}

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const padded = (value: number, width = 2): string => String(value).padStart(width, '0');

export const dayOf = (date: Date): string => `${date.getDate()} ${MONTHS[date.getMonth()]}`;

/** The local time of day, as finely as a step of this width needs. */
export function clockOf(date: Date, stepMs: number): string {
  const minute = `${padded(date.getHours())}:${padded(date.getMinutes())}`;
  if (stepMs % MINUTE === 0) return minute;
  return `${minute}:${padded(date.getSeconds())}${stepMs % SECOND === 0 ? '' : `.${padded(date.getMilliseconds(), 3)}`}`;
}

/** Round local times from `fromMs` to `toMs`: `count` at most. */
export function timeTicks(fromMs: number, toMs: number, count: number): { ms: number; label: string }[] {
  const leastMs = (toMs - fromMs) / Math.max(1, count);
  const stepMs = TIME_STEPS_MS.find((step) => step >= leastMs) ?? Math.ceil(leastMs / (365 * DAY)) * 365 * DAY;
  const zoneMs = (ms: number): number => new Date(ms).getTimezoneOffset() * MINUTE;
  const ticks: { ms: number; label: string }[] = [];
  for (let local = Math.ceil((fromMs - zoneMs(fromMs)) / stepMs) * stepMs; ; local += stepMs) {
    const ms = local + zoneMs(stepMs < 2 * HOUR ? fromMs : local + zoneMs(local));
    if (!(ms <= toMs)) return ticks;
    const date = new Date(ms);
    const clock = clockOf(date, stepMs);
    const label = stepMs >= DAY || clock === '00:00' ? dayOf(date) : clock;
    ticks.push({ ms, label: stepMs >= 30 * DAY ? `${MONTHS[date.getMonth()]} ${date.getFullYear()}` : label });
  }
}
