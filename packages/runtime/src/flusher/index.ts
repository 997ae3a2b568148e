/** The flusher program. It is embedded as text, and evaluated in the worker or, when there is none, on the thread. */
export { createFlusher } from './flusher.ts';
export { runWorker } from './worker.ts';
