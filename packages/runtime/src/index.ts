export type { Call } from './engine-api.ts';
export { flush } from './flush.ts';
export { capture } from './manual/capture.ts';
export { type Span, type SpanOptions, span, type Timed, timed } from './manual/span.ts';
export { type CaptureOptions, type Preset, preset, type Timer } from './options.ts';
