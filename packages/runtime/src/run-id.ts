/** The time origin is the process's, in every thread, so they agree on these without talking. */

export function processStartNs(): bigint {
  return BigInt(Math.round(process.getBuiltinModule('node:perf_hooks').performance.timeOrigin * 1000)) * 1000n;
}

export function runId(): string {
  return `${(processStartNs() / 1000n).toString(36)}-${process.pid}`;
}
