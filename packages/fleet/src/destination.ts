import { createHash } from 'node:crypto';
import { describeLost } from '@kronicler/text/left-out';

export interface Delivery {
  /** To ClickHouse: rows, and timed calls that were added to its rollups. */
  rows?: number;
  calls?: number;
  /** What retention took first. */
  lostRows?: number;
  lostCalls?: number;
  /** Over OTLP: data points and spans that were taken, and those of either that were refused. */
  points?: number;
  spans?: number;
  rejected?: number;
}

/** Somewhere that a store is shipped to. */
export interface Destination {
  /** For messages. It holds no credentials. */
  readonly location: string;
  /** For the user, once: settings that it does not follow. */
  readonly notes?: string[];
  /** Its own place among the store's cursors. */
  readonly cursor: { folder: string; create(): void };
  /** Sends what the store has gained. After a failure, another call carries on. */
  ship(): Promise<void>;
  /** From now on someone is waiting for `ship`, even for one that is under way. */
  hurry?(): void;
  /** What has been delivered, or found to be lost, since this was last called. */
  takeDelivery(): Delivery;
  /** Makes a `ship` that is under way fail. */
  close(): Promise<void>;
}

export function cursorName(kind: string, location: string): string {
  return `${kind}-${createHash('sha256').update(location).digest('hex').slice(0, 16)}`;
}

export function describeLoss({ lostRows = 0, lostCalls = 0 }: Delivery): string | undefined {
  return lostRows > 0 || lostCalls > 0 ? describeLost({ rows: lostRows, calls: lostCalls }) : undefined;
}
