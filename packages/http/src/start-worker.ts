import type { Worker, WorkerOptions } from 'node:worker_threads';

/** With no arguments and no environment, the application's preloads do not run again. */
export function startWorker(source: string, options: WorkerOptions): Worker {
  const apart = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
  return new (process.getBuiltinModule('node:worker_threads').Worker)(source, { ...apart, ...options });
}
