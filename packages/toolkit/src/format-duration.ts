import { formatDuration as formatShort } from '@kronicler/text/duration';

const UNIT_NS = { ns: 1, us: 1e3, ms: 1e6, s: 1e9, min: 60e9, h: 3600e9, d: 86_400e9 };

export type Unit = 'ns' | 'us' | 'ms' | 's' | 'min' | 'h' | 'd';

export interface FormatOptions {
  /** `short` is `1.25 ms`, and the default. `clock` is `00:01:30.416`. `words` is `1 min, 30 s`. */
  style?: 'short' | 'clock' | 'words';
  /** For `short`, the unit to use. For `words`, the smallest to show. */
  unit?: Unit;
  /** Digits after the point, from 0 to 9. */
  precision?: number;
}

export function unitNs(unit: Unit): number {
  if (Object.hasOwn(UNIT_NS, unit)) return UNIT_NS[unit];
  throw new RangeError(`"${unit}" is not a unit. Use one of ${Object.keys(UNIT_NS).join(', ')}.`);
}

export function checkPrecision(precision: number | undefined): void {
  if (precision === undefined || (Number.isInteger(precision) && precision >= 0 && precision <= 9)) return;
  throw new RangeError(`The precision must be a whole number from 0 to 9, but is ${precision}.`);
}

const symbolOf = (unit: Unit): string => (unit === 'us' ? 'µs' : unit);
const LARGEST_FIRST = /* @__PURE__ */ (Object.keys(UNIT_NS) as Unit[]).reverse();
const unitFor = (ns: number): Unit => LARGEST_FIRST.find((unit) => ns >= UNIT_NS[unit]) ?? 'ns';

/** A clock never shows a time that has not yet come, so digits are cut off and not rounded. */
function asClock(ns: number, precision = 3): string {
  const seconds = Math.floor(ns / 1e9);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = String(Math.floor(ns % 1e9)).padStart(9, '0');
  const whole = parts.map((part) => String(part).padStart(2, '0')).join(':');
  return precision === 0 ? whole : `${whole}.${fraction.slice(0, precision)}`;
}

function asWords(ns: number, smallest: Unit = unitFor(Math.min(ns, 1e9)), precision = 0): string {
  const step = unitNs(smallest) / 10 ** precision;
  let rest = Math.round(ns / step) * step;
  const parts: string[] = [];
  for (const unit of LARGEST_FIRST.slice(0, LARGEST_FIRST.indexOf(smallest))) {
    if (rest >= UNIT_NS[unit]) parts.push(`${Math.floor(rest / UNIT_NS[unit])} ${symbolOf(unit)}`);
    rest %= UNIT_NS[unit];
  }
  const last = (rest / UNIT_NS[smallest]).toFixed(precision);
  if (Number(last) > 0 || parts.length === 0) parts.push(`${last} ${symbolOf(smallest)}`);
  return parts.join(', ');
}

/** A number of nanoseconds, for people to read. */
export function formatDuration(
  durationNs: number | bigint,
  { style = 'short', unit, precision }: FormatOptions = {},
): string {
  const ns = typeof durationNs === 'bigint' ? Number(durationNs) : durationNs;
  if (!Number.isFinite(ns)) throw new RangeError(`A duration must be a number of nanoseconds, but is ${String(ns)}.`);
  checkPrecision(precision);
  if (ns < 0) return `-${formatDuration(-ns, { style, unit, precision })}`;
  if (style === 'clock') return asClock(ns, precision);
  if (style === 'words') return asWords(ns, unit, precision);
  if (style !== 'short') throw new RangeError(`"${style}" is not a style. Use short, clock or words.`);
  if (unit === undefined && precision === undefined) return formatShort(ns);
  const shown = unit ?? unitFor(ns);
  return `${(ns / unitNs(shown)).toFixed(precision ?? (shown === 'ns' ? 0 : 3))} ${symbolOf(shown)}`;
}
