/** The part of the `kronicler` entry that needs no files, and so is the same in every build. */
export type { Call, CaptureOptions, Preset, Span, SpanOptions, Timed, Timer } from '@kronicler/runtime';
export { capture, preset, span, timed } from '@kronicler/runtime';
export { type FormatOptions, formatDuration, type Unit } from './format-duration.ts';
export { type LogOptions, logCalls } from './listeners/log-calls.ts';
export { type CallFilter, type Listener, onCapture } from './listeners/on-capture.ts';
export { Collector } from './results/collector.ts';
export type { SummaryOptions } from './results/print-summary.ts';
export { type Lap, Stopwatch, type StopwatchOptions } from './timers/stopwatch.ts';
export type { StopwatchHistory } from './timers/stopwatch-history.ts';
export { type TimeitOptions, type TimeitResult, timeit } from './timers/timeit.ts';
