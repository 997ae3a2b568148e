/** Student's t distribution, for whole degrees of freedom. */

/** Beyond this the distribution is as good as normal. */
export const MAX_FREEDOM = 500;

/** The probability of a value within ±`t`, by the finite series in the cosine of atan(t / √freedom). */
function within(t: number, freedom: number): number {
  const angle = Math.atan(t / Math.sqrt(freedom));
  const cosine = Math.cos(angle);
  const isOdd = freedom % 2 === 1;
  let sum = 0;
  for (let power = isOdd ? 1 : 0, term = isOdd ? cosine : 1; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

/** How many standard errors an interval must reach each way to hold the true value with this `confidence`. */
export function criticalValue(confidence: number, degreesOfFreedom: number): number {
  const freedom = Math.max(1, Math.min(MAX_FREEDOM, Math.floor(degreesOfFreedom)));
  let [low, high] = [1e-3, 1e12];
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    if (within(middle, freedom) < confidence) low = middle;
    else high = middle;
  }
  return high;
}
