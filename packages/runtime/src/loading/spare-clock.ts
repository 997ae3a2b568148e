/** The clocks that are left when a test has replaced `process.hrtime` and `performance.now`. */

/** Milliseconds since the process began. Node's own `now` is also the getter of a property that no fake replaces. */
export function uptimeClock(performance: typeof import('node:perf_hooks').performance): () => number {
  const getter = Object.getOwnPropertyDescriptor(performance.nodeTiming ?? {}, 'duration')?.get;
  return getter ?? Function.prototype.bind.call(performance.now, performance);
}

/** Takes the place of `process.hrtime.bigint`. Every thread reads the same time from it. */
export function spareClock(uptimeMs: () => number): () => bigint {
  return () => BigInt(Math.round(uptimeMs() * 1e6));
}
