import { expect, test } from 'vitest';
import { compareSamples, slowerThan } from './compare.ts';
import { criticalValue } from './student.ts';

function normals(seed) {
  let state = seed;
  const uniform = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Twenty functions of 1 ms. Each run moves them all by `machine`, each by `noise`, and the first by `factor`. */
function side(normal, { runs, noise, machine = 0, factor = 1 }) {
  const speeds = Array.from({ length: runs }, () => Math.exp(machine * normal()));
  const calls = 10_000;
  return new Map(
    Array.from({ length: 20 }, (_, index) => {
      const values = speeds.map((speed) => 1e6 * speed * Math.exp(noise * normal()) * (index === 0 ? factor : 1));
      const meanNs = values.reduce((sum, value) => sum + value) / runs;
      const all = calls * runs;
      const stats = {
        name: `f${index}`,
        file: '',
        calls: all,
        timedCalls: all,
        meanNs,
        p50Ns: meanNs,
        selfNs: meanNs * all,
        stdErrNs: meanNs / 1000,
        minNs: meanNs / 2,
        maxNs: meanNs * 2,
      };
      return [stats.name, { stats, turbulence: 0, runs: values.map((valueNs) => ({ valueNs, calls })) }];
    }),
  );
}

/** The share of 200 comparisons for which `holds` is true. */
function share(conditions, factor, holds) {
  const normal = normals(7);
  const options = { metric: 'mean', confidence: 0.95 };
  const trial = () => compareSamples(side(normal, conditions), side(normal, { ...conditions, factor }), options);
  return Array.from({ length: 200 }, trial).filter(holds).length / 200;
}

const anyVerdict = ({ functions }) => functions.some(({ verdict }) => verdict !== 'unclear');
const catchesFirst = (comparison) => slowerThan(comparison, 0.1).some(({ name }) => name === 'f0');

test.each([
  [0.95, 1, 12.706],
  [0.95, 4, 2.776],
  [0.99, 9, 3.25],
  [0.999, 30, 3.646],
])("Student's t for %d with %d degrees of freedom is %d", (confidence, freedom, expected) => {
  expect(criticalValue(confidence, freedom)).toBeCloseTo(expected, 2);
});

test.each([
  { runs: 1, noise: 0.05 },
  { runs: 1, noise: 0.04, machine: 0.4 },
  { runs: 5, noise: 0.05, machine: 0.1 },
  { runs: 10, noise: 0.3 },
])('the same code with %j seldom gets a verdict, and fails no check', (conditions) => {
  expect(share(conditions, 1, anyVerdict)).toBeLessThanOrEqual(0.08);
  expect(share(conditions, 1, (comparison) => slowerThan(comparison, 0.1).length > 0)).toBeLessThanOrEqual(0.01);
});

test('the interval holds the true change', () => {
  const holds = ({ functions }) => {
    const { low, high } = functions.find(({ name }) => name === 'f0').change;
    return low < 0.5 && high > 0.5;
  };
  expect(share({ runs: 4, noise: 0.15 }, 1.5, holds)).toBeGreaterThan(0.95);
});

test('one run a side catches a doubling, and five catch 30%', () => {
  expect(share({ runs: 1, noise: 0.05 }, 2, catchesFirst)).toBeGreaterThan(0.98);
  expect(share({ runs: 5, noise: 0.03 }, 1.3, catchesFirst)).toBeGreaterThan(0.95);
});
