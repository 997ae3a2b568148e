/** worker.ts, bundled. scripts/embed-runtime.ts writes it. */
export function ingestWorkerSource(): string;
