/** The `kronicler` entry. index-inert.ts exports the same names. */
export type { FunctionStats, Notices, Row, RowDetails, Stats } from '@kronicler/query';
export { type CaptureOptions, capture } from '@kronicler/runtime';
export { Database, type DatabaseOptions, type LogEntry } from './database.ts';
export { flush } from './flush.ts';
export type { StatsFilter } from './stats-filter.ts';
