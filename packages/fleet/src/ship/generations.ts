/**
 * A rollup on the server is replaced by a later sum of the same window, which is only right while the store still
 * holds everything that the earlier sum counted. Once calls are deleted, the stream begins a new generation: its sums
 * count from where the last one may have reached, and stand beside the old ones. Shippers of one folder agree on
 * generations through a ledger, which each writes before it sends.
 */
import type { Stream } from '@kronicler/store/format';
import { emptyHolding, furthest, type Holding, isPast, missingFrom, type Position } from '@kronicler/store/tail';
import type { Progress } from '../clickhouse/progress.ts';

export interface Generation {
  origin: Position;
  /** No sum that anyone has sent, or is about to, counts past this. */
  reach: Position;
  /** Rows and tallies after the origin that its sums lack. */
  missing: number;
}

/** A stream that could not be shipped, remembered so that its loss is counted even if all of it is deleted. */
interface Sighting extends Pick<Holding, 'end' | 'minMs' | 'maxMs'> {
  run: Omit<Stream['run'], 'startedNs'> & { startedNs: string };
}

/** By stream id. */
export interface ShippingLedger {
  generations: Record<string, Generation>;
  sightings: Record<string, Sighting>;
  /** The cluster's shards, when all the store's names were last known to be on them. */
  layout?: string;
}

/** For a ledger that has no checksum. It may throw for false. */
export function isShippingLedger({ generations, sightings }: ShippingLedger): boolean {
  const arePositions = (...positions: Position[]): boolean =>
    positions.every(({ row, tally }) => Number.isInteger(row) && Number.isInteger(tally));
  return (
    Object.values(generations).every(({ origin, reach, missing }) => arePositions(origin, reach) && missing >= 0) &&
    Object.values(sightings).every(({ end, run }) => arePositions(end) && /^-?\d+$/.test(run.startedNs))
  );
}

export function sightingOf({ stream: { run }, end, minMs, maxMs }: Holding): Sighting {
  return { run: { ...run, startedNs: String(run.startedNs) }, end, minMs, maxMs };
}

/** Lengthens each holding to what is known to have been written. */
export function recall(holdings: Map<string, Holding>, { generations, sightings }: ShippingLedger): void {
  for (const [id, { run, end, minMs, maxMs }] of Object.entries(sightings)) {
    const holding = holdings.get(id) ?? emptyHolding({ id, run: { ...run, startedNs: BigInt(run.startedNs) } });
    holding.end = furthest(holding.end, end);
    holding.minMs = Math.min(holding.minMs, minMs);
    holding.maxMs = Math.max(holding.maxMs, maxMs);
    holdings.set(id, holding);
  }
  for (const [id, holding] of holdings) holding.end = furthest(holding.end, generations[id]?.reach ?? holding.end);
}

/** The server's record serves when the ledger has been lost, or the folder was last shipped under another address. */
export function nextGeneration(holding: Holding, recorded: Generation | undefined, progress: Progress): Generation {
  const { origin, reach, missing } =
    recorded && !isPast(progress.summed, recorded.reach) ? recorded : { ...progress, reach: progress.summed };
  const count = (from: Position): number => {
    const { row, tally } = missingFrom(holding, from);
    return row + tally;
  };
  const isIntact = count(origin) === missing;
  return { origin: isIntact ? origin : reach, reach: holding.end, missing: isIntact ? missing : count(reach) };
}

/** The timed calls that will be in no rollup once this generation has been sent, and were not counted before. */
export function callsLostBy(holding: Holding, { origin }: Generation, { summed }: Progress): number {
  return isPast(summed, origin) ? 0 : origin.row - summed.row + missingFrom(holding, origin).row;
}
