/** The server's record of a stream: its labels, and how much of it has arrived. It is written after what it counts. */
import type { RunLabels } from '@kronicler/query';
import { joinEpoch, splitEpoch } from '@kronicler/store/rows';
import { type Position, START, type StreamContents } from '@kronicler/store/tail';
import type { Connection } from './connection.ts';
import { keyOfStream } from './keys.ts';
import type { Value } from './native.ts';
import { among, inBatches } from './sql.ts';

/** Before any time that a store can hold. */
export const NEVER_MS: number = -(2 ** 53 - 1);

export interface Progress {
  key: bigint;
  shard: number;
  run: RunLabels;
  firstMs: number;
  lastMs: number;
  /** Rows and tallies before this have arrived, or are counted in `lostRows`. */
  sent: Position;
  /** Calls before this are in rollups, or are counted in `lostCalls`. */
  summed: Position;
  /** Of the generation that `summed` belongs to. */
  origin: Position;
  missing: number;
  lostRows: number;
  lostCalls: number;
  /** No lost row began after this. */
  expiredMs: number;
  /** The latest report of the latest stall. */
  stall: { number: number; heldNs: number };
}

export function noProgress({ stream, minMs, maxMs }: StreamContents, slots: number): Progress {
  const key = keyOfStream(stream.id);
  return {
    key,
    shard: Number(key % BigInt(slots)),
    run: stream.run,
    firstMs: minMs,
    lastMs: maxMs,
    sent: START,
    summed: START,
    origin: START,
    missing: 0,
    lostRows: 0,
    lostCalls: 0,
    expiredMs: NEVER_MS,
    stall: { number: 0, heldNs: 0 },
  };
}

export function recordOf(progress: Progress): Record<string, Value> {
  const { run, sent, summed, origin, stall } = progress;
  const { baseMs, offsetNs } = splitEpoch(run.startedNs);
  return {
    shard: progress.shard,
    stream: progress.key,
    run: run.id,
    service: run.service,
    release: run.release,
    host: run.host,
    pid: run.pid,
    thread: run.threadId,
    coarse_clock: run.coarseClock ? 1 : 0,
    started_ms: baseMs,
    started_offset_ns: offsetNs,
    first_ms: progress.firstMs,
    last_ms: progress.lastMs,
    expired_ms: progress.expiredMs,
    sent_rows: sent.row,
    sent_tallies: sent.tally,
    summed_rows: summed.row,
    summed_tallies: summed.tally,
    origin_row: origin.row,
    origin_tally: origin.tally,
    missing: progress.missing,
    lost_rows: progress.lostRows,
    lost_calls: progress.lostCalls,
    stall_number: stall.number,
    stall_held_ns: stall.heldNs,
    version: sent.row + sent.tally + summed.row + summed.tally + stall.number,
  };
}

function progressOf(record: Record<string, Value>): Progress {
  const number = (column: string): number => Number(record[column]);
  const [id, service, release, host] = [record.run, record.service, record.release, record.host] as string[];
  return {
    key: record.stream as bigint,
    shard: number('shard'),
    run: {
      id,
      service,
      release,
      host,
      pid: number('pid'),
      threadId: number('thread'),
      startedNs: joinEpoch(number('started_ms'), number('started_offset_ns')),
      coarseClock: record.coarse_clock === 1,
    },
    firstMs: number('first_ms'),
    lastMs: number('last_ms'),
    sent: { row: number('sent_rows'), tally: number('sent_tallies') },
    summed: { row: number('summed_rows'), tally: number('summed_tallies') },
    origin: { row: number('origin_row'), tally: number('origin_tally') },
    missing: number('missing'),
    lostRows: number('lost_rows'),
    lostCalls: number('lost_calls'),
    expiredMs: number('expired_ms'),
    stall: { number: number('stall_number'), heldNs: number('stall_held_ns') },
  };
}

/** A stream that lies on several shards has a record on each. The latest comes last. */
async function selectProgress(connection: Connection, condition: string): Promise<Progress[]> {
  const query = `SELECT * FROM ${connection.table('streams')} FINAL WHERE ${condition} ORDER BY version`;
  return (await connection.select<Record<string, Value>>(query)).map(progressOf);
}

export async function progressByKey(connection: Connection, keys: Iterable<bigint>): Promise<Map<bigint, Progress>> {
  const found = new Map<bigint, Progress>();
  for (const batch of inBatches(new Set(keys))) {
    for (const progress of await selectProgress(connection, among('stream', batch))) found.set(progress.key, progress);
  }
  return found;
}
