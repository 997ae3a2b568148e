/** Rewrites segments of rows as one with full blocks, and makes its rollups afresh from the rows. */
import { floorMs } from '../format/block.ts';
import { EVERYTHING } from '../format/block-decoder.ts';
import type { Segment } from '../reading/segment.ts';
import type { Packer } from './packer.ts';

/** Leaves out what began before `fromMs`. Returns how many records of calls were lost to damage. */
export function* repack(segments: Segment[], packer: Packer, fromMs: number): Generator<void, number> {
  const { input } = packer;
  let lost = 0;
  for (const segment of segments) {
    for (const entry of segment.catalog.blocks) {
      if (entry.maxMs < fromMs) continue;
      if (!segment.readBlock(entry, input, EVERYTHING)) {
        lost++;
        continue;
      }
      const isWhole = entry.minMs >= fromMs;
      packer.copyRows(segment, entry, (row) => isWhole || input.baseMs + floorMs(input.rows.startNs[row]) >= fromMs);
      packer.copyTallies(segment, entry, fromMs);
      yield;
    }
    for (const stall of segment.catalog.stalls.values()) {
      if (Number(stall.startNs / 1_000_000n) >= fromMs) packer.copyStall(segment, stall);
    }
    packer.forget(segment);
    lost += segment.catalog.damage.size;
  }
  packer.endBlock();
  return lost;
}
