import { realClock } from '../engine-loader.ts';

let read: (() => number) | undefined;

/** Nanoseconds from some moment, whether or not Kronicler is enabled, and in a browser too. */
export function monotonicNs(): number {
  if (!read) {
    const clock = realClock();
    const origin = clock?.() ?? 0n;
    read = clock ? () => Number(clock() - origin) : () => Math.round(performance.now() * 1e6);
  }
  return read();
}
