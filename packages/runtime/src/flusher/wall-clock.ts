import { processStartNs } from '../run-id.ts';

/** `Date.now` has whole milliseconds. Following less than this would only put jitter between blocks. */
const DRIFT_LIMIT_NS = 2_000_000n;

export interface WallClock {
  /** Monotonic nanoseconds since the origin. */
  nowNs(): number;
  /** The epoch time of the origin, as the wall clock has it now. */
  anchorNs(): bigint;
}

export function createWallClock(clock: () => bigint, originNs: bigint): WallClock {
  // Loaded on use, to keep it out of the application's start-up.
  const { performance } = process.getBuiltinModule('node:perf_hooks');
  let anchorNs = processStartNs() + BigInt(Math.round(performance.now() * 1e6)) - (clock() - originNs);

  return {
    nowNs: () => Number(clock() - originNs),
    anchorNs() {
      const before = clock();
      const wallNs = BigInt(Date.now()) * 1_000_000n + 500_000n;
      const interrupted = clock() - before > DRIFT_LIMIT_NS / 4n;
      const driftNs = wallNs - (before - originNs) - anchorNs;
      if (!interrupted && (driftNs > DRIFT_LIMIT_NS || driftNs < -DRIFT_LIMIT_NS)) anchorNs += driftNs;
      return anchorNs;
    },
  };
}
