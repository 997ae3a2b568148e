import type { Command } from './command.ts';

type Entry = [summary: string, load: () => Promise<{ command: Command }>];

/** In the order of the help. A command's code is loaded only when it runs, which keeps start-up short. */
// biome-ignore format: one line a command
export const COMMANDS: Record<string, Entry> = {
  run: ['Run a program with its functions captured, with no build step', () => import('./commands/run.ts')],
  tsc: ['Compile with probes, in place of tsc', () => import('./commands/tsc.ts')],
  stats: ['Calls, errors and percentiles of each function, or of one in depth', () => import('./commands/stats.ts')],
  slowest: ['The slowest single calls, what was inside them, and stuck threads', () => import('./commands/slowest.ts')],
  tree: ['Which functions call which, and where the time goes', () => import('./commands/tree.ts')],
  top: ['A live view of a running program', () => import('./commands/top.ts')],
  errors: ['Errors, grouped by function, type and message', () => import('./commands/errors.ts')],
  compare: ['The change between two releases, runs, time ranges or folders', () => import('./commands/compare.ts')],
  serve: ['Serve the dashboard and its API', () => import('./commands/serve.ts')],
  report: ['Write one HTML file to share, with charts and tables', () => import('./commands/report.ts')],
  runs: ['The runs in the store', () => import('./commands/runs.ts')],
  fetch: ['Rows as they are stored: all, or one by its number', () => import('./commands/fetch.ts')],
  suggest: ['Functions whose probes cost more than they tell', () => import('./commands/suggest.ts')],
  export: ['Write CSV, JSON, NDJSON, Parquet, a trace or folded stacks', () => import('./commands/export.ts')],
  import: ["Add rows from an export, or from the Python Kronicler's logs", () => import('./commands/import.ts')],
  prune: ['Apply retention now, and compact the store', () => import('./commands/prune.ts')],
  ship: ['Send the store to ClickHouse or an OpenTelemetry receiver', () => import('./commands/ship.ts')],
  doctor: ['Find out why there is no data', () => import('./commands/doctor.ts')],
};
