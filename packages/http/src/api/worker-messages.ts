/** What the application's thread and the query worker say to each other. Each job gets one outcome. */
import type { Thresholds } from './answers.ts';
import type { RouteName } from './route-names.ts';

export interface WorkerSettings {
  /** Absolute. */
  dir: string;
  thresholds: Thresholds;
  /** How many functions have series of their own. */
  metricsLimit: number;
}

export type Job =
  | { kind: 'ask'; route: RouteName; search: string; gzip: boolean; mayStream: boolean }
  | { kind: 'pull'; stream: number }
  | { kind: 'cancel'; stream: number };

export interface Outcome {
  status: number;
  headers: Record<string, string>;
  /** After `pull`, absent at the stream's end. */
  bytes?: Uint8Array<ArrayBuffer>;
  /** The body is to be pulled under this number. */
  stream?: number;
  error?: string;
}
