export { flush } from './flush.ts';
export { capture } from './manual/capture.ts';
export type { CaptureOptions } from './options.ts';
