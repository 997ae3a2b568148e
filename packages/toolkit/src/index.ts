/** The `kronicler` entry. index-inert.ts exports the same names. */
export type { FunctionStats, Notices, Row, RowDetails, Stats, TreeNode } from '@kronicler/query';
export { Database, type DatabaseOptions, type LogEntry } from './database.ts';
export { flush } from './flush.ts';
export * from './measuring.ts';
export { reset, save, summary, timing } from './own-results.ts';
export type { StatsFilter } from './stats-filter.ts';
