/** How old files are, by a clock that may be wrong. */
import { DAY_LEVEL, LEVEL_MS } from '../format/heads.ts';

/** From inside the folder, a clock that jumped looks like a time in which nothing was written. */
export const CLOCK_JUMP_MS: number = 300 * LEVEL_MS[DAY_LEVEL];

/** By time of writing: how long ago that was, less any silence since then that is long enough to be a jump. */
export function agesOf(writtenMs: number[], nowMs: number): Map<number, number> {
  const ages = new Map<number, number>();
  let laterMs = nowMs;
  let ageMs = 0;
  for (const ms of writtenMs.toSorted((a, b) => b - a)) {
    if (ms < laterMs) {
      if (laterMs - ms < CLOCK_JUMP_MS) ageMs += laterMs - ms;
      laterMs = ms;
    }
    ages.set(ms, ageMs);
  }
  return ages;
}
