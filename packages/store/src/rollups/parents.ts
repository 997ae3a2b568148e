/** Which rollups a sealed segment adds up in advance, so that a wide question reads few of them. */
import { createSink, putBytes, written } from '../format/bytes.ts';
import { DAY_LEVEL, HOUR_LEVEL, LEVEL_MS, type RollupHead } from '../format/heads.ts';
import { type Pages, pagesOf } from '../format/pages.ts';
import type { RecordPlace } from '../format/record.ts';
import { type Addend, sumRollups } from './rollup.ts';

export interface RollupEntry extends RollupHead, RecordPlace {
  /** The service and release of its stream. */
  labels: string;
}

const [, HOUR_MS, DAY_MS] = LEVEL_MS;

/** Hours of a stream, days of a stream; then days of all the streams of one service and release, and all their days. */
const TIERS = [
  { level: HOUR_LEVEL, windowMs: HOUR_MS, acrossStreams: false, fewestChildren: 4 },
  { level: DAY_LEVEL, windowMs: DAY_MS, acrossStreams: false, fewestChildren: 3 },
  { level: DAY_LEVEL, windowMs: DAY_MS, acrossStreams: true, fewestChildren: 3 },
  { level: DAY_LEVEL, windowMs: Number.POSITIVE_INFINITY, acrossStreams: true, fewestChildren: 3 },
];
/** Beside this many rows a parent takes little room, so it is worth writing for two children. */
const MANY_ROWS = 1e6;

/** Yields each parent that is worth writing, and must be resumed with the entry that it was given. */
export function* planParents(
  leaves: RollupEntry[],
): Generator<{ head: RollupHead; children: RollupEntry[] }, void, RollupEntry> {
  let roots = leaves;
  for (const { level, windowMs, acrossStreams, fewestChildren } of TIERS) {
    const families = new Map<string, RollupEntry[]>();
    const next = roots.filter((root) => root.level > level);
    for (const root of roots) {
      if (root.level > level) continue;
      const key = `${Math.floor(root.minMs / windowMs)} ${acrossStreams ? root.labels : root.stream}`;
      if (!families.get(key)?.push(root)) families.set(key, [root]);
    }
    for (const children of families.values()) {
      const rows = children.reduce((sum, child) => sum + child.rows, 0);
      if (children.length < (rows >= MANY_ROWS ? 2 : fewestChildren)) {
        next.push(...children);
        continue;
      }
      const stream = acrossStreams ? 0 : children[0].stream;
      next.push(
        yield { head: { ...spanOf(children, level, stream), children: children.map((c) => c.offset) }, children },
      );
    }
    roots = next;
  }
}

/** The head of a rollup that holds all of `parts`, with no children and no blocks. */
export function spanOf(parts: RollupHead[], level: number, stream: number): RollupHead {
  let { minMs, maxMs } = parts[0];
  let rows = 0;
  for (const part of parts) {
    minMs = Math.min(minMs, part.minMs);
    maxMs = Math.max(maxMs, part.maxMs);
    rows += part.rows;
  }
  return { level, stream, minMs, maxMs, rows, children: [], coverStart: 0, coverEnd: 0, siblings: 0 };
}

const same = (id: number): number => id;
export const inSameIds = (pages: Pages): Addend => ({ pages, site: same, path: same });

/** Bytes of rollups that are held, and added, in one step. */
const STEP_BYTES = 4 * 2 ** 20;
/** Reads below this are not worth making the slab for. */
const SMALL_BYTES = 65_536;

/**
 * Adds any number of rollups in bounded memory. `open` may pass one over by returning nothing. It can read into `room`,
 * which each step uses again: fresh buffers would pile up until the next collection.
 */
export function* sumInSteps<T extends { length: number }>(
  parts: T[],
  open: (part: T, room: (length: number) => Buffer) => Addend | undefined,
): Generator<void, Buffer> {
  let slab: Buffer | undefined;
  let taken = 0;
  const room = (length: number): Buffer => {
    if (length < SMALL_BYTES || taken + length > 2 * STEP_BYTES) return Buffer.allocUnsafe(length);
    slab ??= Buffer.allocUnsafeSlow(2 * STEP_BYTES);
    taken += length;
    return slab.subarray(taken - length, taken);
  };
  const sum = createSink(0);
  let held: Addend[] = [];
  let bytes = 0;
  for (const part of parts) {
    if (bytes > STEP_BYTES) {
      const pages = sumRollups(held);
      sum.length = bytes = taken = 0;
      putBytes(sum, pages);
      held = [inSameIds(pagesOf(written(sum)))];
      yield;
    }
    const addend = open(part, room);
    if (addend) held.push(addend);
    bytes += part.length;
  }
  return sumRollups(held);
}
