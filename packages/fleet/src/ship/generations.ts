/**
 * A rollup on the server is replaced by a later sum of the same window, which is only right while the store still
 * holds everything that the earlier sum counted. Once calls are deleted, the stream begins a new generation: its sums
 * count from where the last one may have reached, and stand beside the old ones. Shippers of one folder agree on
 * generations through a cursor, which each writes before it sends.
 */
import type { Stream } from '@kronicler/store/format';
import {
  emptyContents,
  furthest,
  isPast,
  missingFrom,
  type Position,
  type StreamContents,
} from '@kronicler/store/tail';
import type { Progress } from '../clickhouse/progress.ts';

export interface Generation {
  origin: Position;
  /** No sum that anyone has sent, or is about to, counts past this. */
  reach: Position;
  /** Rows and tallies after the origin that its sums lack. */
  missing: number;
}

/** A stream that could not be shipped, remembered so that its loss is counted even if all of it is deleted. */
interface UnshippedStream extends Pick<StreamContents, 'end' | 'minMs' | 'maxMs'> {
  run: Omit<Stream['run'], 'startedNs'> & { startedNs: string };
}

/** By stream id. */
export interface ShippingState {
  generations: Record<string, Generation>;
  /** The key is stored, so it keeps its name. */
  sightings: Record<string, UnshippedStream>;
  /** The cluster's shards, when all the store's names were last known to be on them. */
  layout?: string;
}

/** For a cursor that has no checksum. It may throw for false. */
export function isShippingState({ generations, sightings }: ShippingState): boolean {
  const arePositions = (...positions: Position[]): boolean =>
    positions.every(({ row, tally }) => Number.isInteger(row) && Number.isInteger(tally));
  return (
    Object.values(generations).every(({ origin, reach, missing }) => arePositions(origin, reach) && missing >= 0) &&
    Object.values(sightings).every(({ end, run }) => arePositions(end) && /^-?\d+$/.test(run.startedNs))
  );
}

export function unshippedOf({ stream: { run }, end, minMs, maxMs }: StreamContents): UnshippedStream {
  return { run: { ...run, startedNs: String(run.startedNs) }, end, minMs, maxMs };
}

/** Lengthens each stream to what is known to have been written. */
export function extendToKnownEnds(
  streams: Map<string, StreamContents>,
  { generations, sightings }: ShippingState,
): void {
  for (const [id, { run, end, minMs, maxMs }] of Object.entries(sightings)) {
    const contents = streams.get(id) ?? emptyContents({ id, run: { ...run, startedNs: BigInt(run.startedNs) } });
    contents.end = furthest(contents.end, end);
    contents.minMs = Math.min(contents.minMs, minMs);
    contents.maxMs = Math.max(contents.maxMs, maxMs);
    streams.set(id, contents);
  }
  for (const [id, contents] of streams) contents.end = furthest(contents.end, generations[id]?.reach ?? contents.end);
}

/** The server's record serves when the cursor has been lost, or the folder was last shipped under another address. */
export function nextGeneration(
  contents: StreamContents,
  recorded: Generation | undefined,
  progress: Progress,
): Generation {
  const { origin, reach, missing } =
    recorded && !isPast(progress.summed, recorded.reach) ? recorded : { ...progress, reach: progress.summed };
  const count = (from: Position): number => {
    const { row, tally } = missingFrom(contents, from);
    return row + tally;
  };
  const isIntact = count(origin) === missing;
  return { origin: isIntact ? origin : reach, reach: contents.end, missing: isIntact ? missing : count(reach) };
}

/** The timed calls that will be in no rollup once this generation has been sent, and were not counted before. */
export function callsLostBy(contents: StreamContents, { origin }: Generation, { summed }: Progress): number {
  return isPast(summed, origin) ? 0 : origin.row - summed.row + missingFrom(contents, origin).row;
}
