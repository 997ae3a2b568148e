/** Durations as people read and type them. */
import { readDuration } from '@kronicler/config/duration';

const SHOWN_UNITS: [name: string, ns: number, below: number][] = [
  ['ns', 1, 999.5],
  ['µs', 1e3, 999.5],
  ['ms', 1e6, 999.5],
  ['s', 1e9, 99.95],
  ['min', 60e9, 99.95],
  ['h', 3600e9, 47.95],
  ['d', 86_400e9, Number.POSITIVE_INFINITY],
];

/** Three significant digits, in the unit that suits the value: `312 ns`, `1.25 µs`, `45.0 ms`, `2.50 min`. */
export function formatDuration(ns: number): string {
  if (!Number.isFinite(ns)) return '–';
  if (ns < 0) return `-${formatDuration(-ns)}`;
  const [name, unitNs] = SHOWN_UNITS.find(([, size, below]) => ns / size < below) ?? SHOWN_UNITS[0];
  const value = ns / unitNs;
  // The clock counts whole nanoseconds. Only a mean or its error has a fraction of one.
  if (unitNs === 1) return `${value < 9.95 && !Number.isInteger(value) ? value.toFixed(1) : Math.round(value)} ns`;
  return `${value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0)} ${name}`;
}

/** Like `readDuration`, but throws a `RangeError` that says what is expected. */
export function parseDuration(text: string): number {
  const ns = readDuration(text);
  if (ns !== undefined) return ns;
  const remedy = /^[\d.]+$/.test(text)
    ? `Add a unit: ${text}ms or ${text}s.`
    : 'Write it like 250us, 20ms, 1.5s or 7d.';
  throw new RangeError(`"${text}" is not a duration. ${remedy}`);
}
