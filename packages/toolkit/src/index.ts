/** The `kronicler` entry. index-inert.ts exports the same names. */
export type { FunctionStats, Notices, Row, RowDetails, Stats, TreeNode } from '@kronicler/query';
export { Database, type DatabaseOptions, type LogEntry } from './database/database.ts';
export type { StatsFilter } from './database/stats-filter.ts';
export { flush } from './flush.ts';
export * from './measuring.ts';
export { reset, save, summary, timing } from './results/own-results.ts';
