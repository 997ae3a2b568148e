/** Calls a function whose work has a known, skewed distribution with a period that a fixed stride would alias with. */
const CALLS = 2_000_000;
const PERIOD = 1024;

export function spin(steps) {
  let value = 1;
  for (let i = 0; i < steps; i++) value = Math.imul(value, 1103515245) ^ (value >>> 7);
  return value;
}

// The exponential distribution's quantiles, shuffled by an odd stride.
const steps = Int32Array.from({ length: PERIOD }, (_, i) => -600 * Math.log((((i * 389) % PERIOD) + 0.5) / PERIOD));

// The same work, marked and so always timed. Called in turn with the other, it meets the same noise.
// @capture
export function spinTimed(steps) {
  let value = 1;
  for (let i = 0; i < steps; i++) value = Math.imul(value, 1103515245) ^ (value >>> 7);
  return value;
}

let sum = 0;
for (let call = 0; call < CALLS; call++) sum ^= spin(steps[call % PERIOD]) ^ spinTimed(steps[call % PERIOD]);
console.log(JSON.stringify({ calls: CALLS, sum }));
