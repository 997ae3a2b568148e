/** How benchmark suites print their figures. */

const number = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

export function figure(label, value, unit) {
  console.log(`${label.padEnd(64)}${number(value).padStart(12)} ${unit}`);
}

/** A figure beside its target, which is `{ atMost }` or `{ atLeast }`. */
export function target(label, value, unit, { atMost, atLeast }) {
  const met = atMost === undefined ? value >= atLeast : value <= atMost;
  const goal = atMost === undefined ? `at least ${number(atLeast)}` : `at most ${number(atMost)}`;
  figure(label, value, `${unit.padEnd(10)}${Number.isNaN(value) ? 'TOO NOISY' : met ? 'met' : 'MISSED'} (${goal})`);
}

/** Of two costs that are differences. Noise can make one negative, and then there is no figure. */
export const ratio = (a, b) => (a > 0 && b > 0 ? a / b : Number.NaN);

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** How far the runs behind the last figure lie apart. */
export function middleHalf(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const quarter = sorted.length >> 2;
  console.log(
    `    the middle half of ${sorted.length} runs: ${number(sorted[quarter])} to ${number(sorted.at(-1 - quarter))}`,
  );
}
