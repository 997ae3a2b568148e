export type { Call } from './engine-api.ts';
export { capture } from './manual/capture.ts';
export { flush } from './manual/flush.ts';
export { type Preset, preset } from './manual/options.ts';
export { type Span, type SpanOptions, span, type Timed, timed } from './manual/span.ts';
export type { CaptureOptions, Timer } from './site-options.ts';
