import { expect, test } from 'vitest';
import { linesOf } from './lines.ts';

const step = (depth: number, durationNs: number, error = false) => ({ depth, call: { durationNs, error } });
const pairs = (count: number) => Array.from({ length: count }, () => [step(1, 2), step(2, 1)]).flat();
const STEPS = [step(0, 1000), ...pairs(20), step(1, 500), step(2, 400), step(1, 2), step(2, 1, true), ...pairs(2)];

function shown(steps: typeof STEPS, flipped: number[] = [], spread: number[] = []): string[] {
  return linesOf(steps, 1000, { flipped, spread }).map((line) =>
    line.gathered ? `${line.at}×${line.gathered.length}` : `${line.at}${line.isFolded ? '+' : ''}`,
  );
}

test('a long waterfall gathers short calls, and keeps slow and failed ones in sight', () => {
  expect(shown(STEPS)).toEqual(['0', '1×20', '41', '42', '43', '44', '45+', '47+']);
});

test('a gathering comes apart whole, and each call can be opened or folded', () => {
  const lines = shown(STEPS, [3, 41], [1]);
  expect(lines.slice(0, 5)).toEqual(['0', '1+', '3', '4+', '5+']);
  expect(lines.slice(21, 24)).toEqual(['39+', '41+', '43']);
});

test('a short waterfall shows every call', () => {
  expect(shown(STEPS.slice(0, 7))).toEqual(['0', '1', '2', '3', '4', '5', '6']);
});
