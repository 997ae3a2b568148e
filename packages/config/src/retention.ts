/** The two limits that decide what is deleted. Each is read beyond doubt, or not at all. */
import { hasDoubtfulPoint, minutesOrMonths, readDuration } from './duration.ts';
import { type Environment, readFlag } from './environment.ts';

/** An absent limit is the store's default, and `Infinity` is none. */
export interface RetentionLimits {
  maxRawBytes?: number;
  rollupDays?: number;
}

const DAY_NS = 86_400e9;
const NO_LIMIT = /^(off|never|forever|unlimited|infinity)$/i;
/** Below this, a number with no unit was hardly meant as bytes. */
const LEAST_BARE_BYTES = 1e6;

/** Bytes in `500MB`, `2 GiB` or `1073741824`. `kB` is 1,000 bytes, and `KiB` and `K` are 1,024. */
export function readSize(text: string): number | undefined {
  if (NO_LIMIT.test(text)) return Number.POSITIVE_INFINITY;
  const match = /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?b?)|(b|bytes?))?$/.exec(text.toLowerCase());
  if (!match || hasDoubtfulPoint(text)) return undefined;
  const [, digits, prefix, suffix, bytes] = match;
  if (!prefix && !bytes && Number(digits) < LEAST_BARE_BYTES) return undefined;
  const scale = prefix ? (suffix === 'b' ? 1000 : 1024) ** ('kmgt'.indexOf(prefix) + 1) : 1;
  return Number(digits) * scale || undefined;
}

/** Days in `30`, `365 days`, `6mo` or `1y`. */
export function readDays(text: string): number | undefined {
  if (NO_LIMIT.test(text)) return Number.POSITIVE_INFINITY;
  if (hasDoubtfulPoint(text) || minutesOrMonths(text)) return undefined;
  return (readDuration(/^[\d.]+$/.test(text) ? `${text}d` : text) ?? 0) / DAY_NS || undefined;
}

export const SIZE_FORM = 'a size with its unit, such as 500MB or 2GiB';
export const DAYS_FORM = 'a number of days above 0, or a duration such as 6mo or 1y';

const FLAGS = [
  ['maxRawBytes', 'KRONICLER_MAX_SIZE', SIZE_FORM, readSize],
  ['rollupDays', 'KRONICLER_KEEP_DAYS', DAYS_FORM, readDays],
] as const;

/**
 * `given` outranks the environment. While a flag cannot be read, no default stands in for it or for the other, since
 * whoever set it may have wanted more kept.
 */
export function readRetention(
  environment: Environment,
  report: (problem: string) => void,
  given: RetentionLimits = {},
): RetentionLimits {
  const limits: RetentionLimits = {};
  let isInDoubt = false;
  for (const [limit, key, form, read] of FLAGS) {
    const text = readFlag(environment, key);
    limits[limit] = given[limit] ?? (text === undefined ? undefined : read(text));
    if (text === undefined || limits[limit] !== undefined) continue;
    isInDoubt = true;
    report(`${key} is ${JSON.stringify(text)}, but must be ${form}. Until it is, no default limit deletes anything.`);
  }
  for (const [limit] of isInDoubt ? FLAGS : []) limits[limit] ??= Number.POSITIVE_INFINITY;
  return limits;
}
