export type { Call } from './engine-api.ts';
export { capture } from './manual/capture.ts';
export { flush } from './manual/flush.ts';
export { type CaptureOptions, type Preset, preset, type Timer } from './manual/options.ts';
export { type Span, type SpanOptions, span, type Timed, timed } from './manual/span.ts';
