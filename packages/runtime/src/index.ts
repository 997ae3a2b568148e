export { capture } from './decorator/capture.ts';
export type { CaptureOptions } from './decorator/types.ts';
export { flush } from './flush.ts';
