/** Times a function by calling it many times. Nothing is stored. */

import { checkKeys } from '@kronicler/runtime/check-keys';
import { monotonicNs } from '@kronicler/runtime/manual/monotonic';
import { countOf } from '@kronicler/text/figures';
import { formatDuration } from '../format-duration.ts';

export interface TimeitOptions {
  /** Calls in each round. By default, enough to take 50 ms. */
  number?: number;
  /** Rounds. The default is 7. */
  repeat?: number;
  /** Calls made before the first round. The default is 1. */
  warmup?: number;
}

/** Times are for one call. It prints as `1.25 µs ± 40 ns per call (…)`. */
export interface TimeitResult {
  meanNs: number;
  /** The sample standard deviation of the rounds. 0 for a single round. */
  stdDevNs: number;
  minNs: number;
  maxNs: number;
  roundsNs: number[];
  number: number;
  repeat: number;
  toString(): string;
}

const ROUND_NS = 50e6;
const MAX_NUMBER = 1e9;
const LIMITS = { number: [1, MAX_NUMBER], repeat: [1, 1e5], warmup: [0, MAX_NUMBER] };

/** Results go here, so that the compiler cannot drop the work that made them. */
const sink: { value: unknown } = { value: undefined };

function resultOf(roundsNs: number[], number: number): TimeitResult {
  const repeat = roundsNs.length;
  const meanNs = roundsNs.reduce((sum, ns) => sum + ns) / repeat;
  const stdDevNs = Math.sqrt(roundsNs.reduce((sum, ns) => sum + (ns - meanNs) ** 2, 0) / Math.max(1, repeat - 1));
  const text = `${formatDuration(meanNs)} ± ${formatDuration(stdDevNs)} per call (${countOf(repeat, 'round')} of ${countOf(number, 'call')})`;
  const [minNs, maxNs] = [Math.min, Math.max].map((pick) => roundsNs.reduce((a, b) => pick(a, b)));
  const result = { meanNs, stdDevNs, minNs, maxNs, roundsNs, number, repeat };
  return Object.defineProperty(result, 'toString', { value: () => text });
}

/** Yields how many calls to make next, and is given the nanoseconds that they took. */
function* plan({ number, repeat = 7, warmup = 1 }: TimeitOptions): Generator<number, TimeitResult, number> {
  yield warmup;
  if (number === undefined) {
    number = 1;
    for (let tookNs = yield number; tookNs < ROUND_NS && number < MAX_NUMBER; tookNs = yield number) {
      number = Math.min(MAX_NUMBER, number * (tookNs < ROUND_NS / 10 ? 10 : 2));
    }
  }
  const roundsNs: number[] = [];
  for (let round = 0; round < repeat; round++) roundsNs.push((yield number) / number);
  return resultOf(roundsNs, number);
}

type Plan = ReturnType<typeof plan>;

/** Goes on from a batch of `calls`, whose first call has been made and returned `first`. */
async function finishAwaiting(
  fn: () => unknown,
  steps: Plan,
  calls: number,
  startNs: number,
  first: unknown,
): Promise<TimeitResult> {
  await first;
  for (let left = calls - 1; ; startNs = monotonicNs()) {
    for (; left > 0; left--) sink.value = await fn();
    sink.value = undefined;
    const step = steps.next(monotonicNs() - startNs);
    if (step.done) return step.value;
    left = step.value;
  }
}

/** If `fn` returns a promise, each call is awaited before the next, and so is the result. */
export function timeit(fn: () => PromiseLike<unknown>, options?: TimeitOptions): Promise<TimeitResult>;
export function timeit(fn: () => unknown, options?: TimeitOptions): TimeitResult;
export function timeit(fn: () => unknown, options: TimeitOptions = {}): TimeitResult | Promise<TimeitResult> {
  if (typeof fn !== 'function') throw new TypeError('timeit: the first argument must be a function.');
  checkKeys(options, Object.keys(LIMITS), 'timeit');
  for (const [key, [least, most]] of Object.entries(LIMITS)) {
    const value = options[key as keyof TimeitOptions] ?? least;
    if (Number.isInteger(value) && value >= least && value <= most) continue;
    throw new RangeError(`timeit: "${key}" must be a whole number from ${least} to ${most}, but is ${value}.`);
  }

  const steps = plan(options);
  for (let step = steps.next(0); ; ) {
    if (step.done) return step.value;
    const calls = step.value;
    const startNs = monotonicNs();
    const first = calls > 0 ? fn() : undefined;
    if (typeof (first as PromiseLike<unknown> | undefined)?.then === 'function') {
      return finishAwaiting(fn, steps, calls, startNs, first);
    }
    for (let call = 1; call < calls; call++) sink.value = fn();
    sink.value = undefined;
    step = steps.next(monotonicNs() - startNs);
  }
}
