/** Durations as people type them, in a flag, the environment, a config file or a URL. */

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

/** `1.000` is one in some countries, and a thousand in others. */
export function hasDoubtfulPoint(text: string): boolean {
  return /(?<![\d.:])[1-9]\d{0,2}\.\d{3}(?!\d)/.test(text);
}

/** The `6` of `6m`, with no other unit beside it to tell minutes from months. */
export function minutesOrMonths(text: string): string | undefined {
  return /^\D*([\d.,]+)\s*m(\s+ago)?\s*$/i.exec(text)?.[1];
}
