import { surroundings } from './start-up.ts';

const hrtime = surroundings.clock;
const reading = new BigUint64Array(new ArrayBuffer(8));
const halves = new Uint32Array(reading.buffer);
reading[0] = 1n;
const LOW = halves[0] === 1 ? 0 : 1;
const HIGH = 1 - LOW;

reading[0] = hrtime();
const originHigh = halves[HIGH];
export const originNs: bigint = BigInt(originHigh) << 32n;

/**
 * The last reading, in nanoseconds since the origin: exact for a process's first 104 days, then to 2 ns, and so on.
 * It is passed in an array because a double that is passed to or returned from a function is allocated.
 */
export const now: Float64Array = new Float64Array(new ArrayBuffer(8));

export const readClock = (): void => {
  // Stored at once, the BigInt is never allocated by optimised code.
  reading[0] = hrtime();
  now[0] = (halves[HIGH] - originHigh) * 2 ** 32 + halves[LOW];
};
