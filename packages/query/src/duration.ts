/** Durations as people read and type them. */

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

const TYPED_UNITS: [spellings: RegExp, ns: number][] = [
  [/^(ns|nanos?|nanosec(ond)?s?)$/, 1],
  [/^([uµμ]s|micros?|microsec(ond)?s?)$/, 1e3],
  [/^(ms|msecs?|millis?|millisec(ond)?s?)$/, 1e6],
  [/^(s|sec(ond)?s?)$/, 1e9],
  [/^(m|min(ute)?s?)$/, 60e9],
  [/^(h|hrs?|hours?)$/, 3600e9],
  [/^(d|days?)$/, 86_400e9],
  [/^(w|wks?|weeks?)$/, 7 * 86_400e9],
  [/^(mo|months?)$/, 30 * 86_400e9],
  [/^(y|yrs?|years?)$/, 365 * 86_400e9],
];
const MAX_TEXT = 200;

/** Nanoseconds in `250ms`, `1.5 s`, `1h30m` or `2 days, 3 hours`; `undefined` if `text` is no duration. */
export function readDuration(text: string): number | undefined {
  let rest = text.trim().toLowerCase();
  if (rest === '0') return 0;
  if (rest.length > MAX_TEXT) return undefined;
  let totalNs = 0;
  do {
    // "1,500ms" is left out: its comma could be a decimal mark or a separator of thousands.
    const part = /^(\d+(?:\.\d+|,\d{1,2})?|\.\d+|an? )\s*([a-zµμ]+)(?:\s*,|\s+and\b)?\s*/.exec(rest);
    const unit = part && TYPED_UNITS.find(([spellings]) => spellings.test(part[2]));
    if (!part || !unit) return undefined;
    totalNs += (part[1].startsWith('a') ? 1 : Number(part[1].replace(',', '.'))) * unit[1];
    rest = rest.slice(part[0].length);
  } while (rest !== '');
  return Math.round(totalNs);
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
