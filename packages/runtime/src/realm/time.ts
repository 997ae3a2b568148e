/** A true clock and true timers, whatever a test has put in their place, and whenever. */
import { spareClock, uptimeClock } from '../loading/spare-clock.ts';
import { isNodesOwn } from './genuine.ts';
import { loadBuiltIn, realProcess } from './host.ts';
import { atLoad, substitute, unpatched } from './patches.ts';

let performance: { now(): number; timeOrigin: number } | undefined;

/** Loaded on use, to keep it out of the application's start-up. */
export function truePerformance(): NonNullable<typeof performance> {
  performance ??= unpatched(() => {
    const real = loadBuiltIn('node:perf_hooks').performance;
    return { now: uptimeClock(real), timeOrigin: real.timeOrigin };
  });
  return performance;
}

const hrtime = atLoad.process.hrtime?.bigint;
/** What fake timers have kept as the real one is taken for that. */
const wasKept = atLoad.process.hrtime !== realProcess.hrtime && typeof hrtime === 'function';
export const hasHrtime: boolean = wasKept || isNodesOwn(hrtime, 'hrtimeBigInt', ['internal/process/per_thread']);
export const clock: () => bigint = hasHrtime ? hrtime : spareClock(() => truePerformance().now());

if (!isNodesOwn(atLoad.process.nextTick, 'nextTick', ['internal/process/task_queues'])) {
  substitute(realProcess, 'nextTick', (callback: (...args: unknown[]) => void, ...args: unknown[]) => {
    Promise.resolve().then(() => callback(...args));
  });
}

const hasTimers = (['setTimeout', 'setInterval', 'clearInterval'] as const).every((name) =>
  isNodesOwn(atLoad.timers[name], name, ['timers']),
);

const neverRung = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** An interval that V8 keeps. It never holds the process open. */
class SpareInterval {
  stopped = false;

  constructor(callback: () => void, intervalMs: number) {
    void this.repeat(callback, intervalMs);
  }

  unref(): this {
    return this;
  }

  private async repeat(callback: () => void, intervalMs: number): Promise<void> {
    const word = neverRung();
    while ((await Atomics.waitAsync(word, 0, 0, intervalMs).value) && !this.stopped) callback();
  }
}

/** What the engine gets as `node:timers`. */
export const timers: object = hasTimers
  ? atLoad.timers
  : {
      setInterval: (callback: () => void, intervalMs: number) => new SpareInterval(callback, intervalMs),
      clearInterval(interval: SpareInterval | undefined): void {
        if (interval) interval.stopped = true;
      },
    };

/** It holds the process open, which without Node's timers only blocking can do. */
export async function sleep(ms: number): Promise<void> {
  if (hasTimers) await new Promise((resolve) => atLoad.timers.setTimeout(resolve, ms));
  else Atomics.wait(neverRung(), 0, 0, ms);
}
