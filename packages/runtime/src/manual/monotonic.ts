import { realClock } from '../loading/engine-loader.ts';
import { builtIns } from '../loading/thread-wide.ts';

let read: (() => number) | undefined;

/** Nanoseconds from some moment, whether or not Kronicler is enabled, and in a browser too. */
export function monotonicNs(): number {
  if (!read) {
    const clock = realClock();
    const toNumber = builtIns().Number;
    const origin = clock?.() ?? 0n;
    read = clock ? () => toNumber(clock() - origin) : () => Math.round(performance.now() * 1e6);
  }
  return read();
}
