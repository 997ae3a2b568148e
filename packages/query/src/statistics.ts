/** The arithmetic behind the answers, for those who gather or store calls themselves. It opens no store. */
export { normaliseMessage } from './statistics/error-groups.ts';
export { sortStats } from './statistics/stats.ts';
export {
  byStart,
  callsIn,
  DAY_MS,
  EARLIEST_PLAUSIBLE_MS,
  futureAfterMs,
  isFuture,
  isPlausible,
  usualDays,
  usualRuns,
} from './statistics/strays.ts';
