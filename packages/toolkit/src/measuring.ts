/** The part of the `kronicler` entry that needs no files, and so is the same in every build. */
export type { Call, CaptureOptions, Preset, Span, SpanOptions, Timed, Timer } from '@kronicler/runtime';
export { capture, preset, span, timed } from '@kronicler/runtime';
export { Collector } from './collector.ts';
export { type FormatOptions, formatDuration, type Unit } from './format-duration.ts';
export { type LogOptions, logCalls } from './log-calls.ts';
export { type CallFilter, type Listener, onCapture } from './on-capture.ts';
export type { SummaryOptions } from './print-summary.ts';
export { type Lap, Stopwatch, type StopwatchOptions } from './stopwatch.ts';
export type { StopwatchHistory } from './stopwatch-history.ts';
export { type TimeitOptions, type TimeitResult, timeit } from './timeit.ts';
