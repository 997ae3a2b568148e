/** Sends a stream's rows, tallies and stalls. Each has its number in the stream as its key. */

import { stackOf } from '@kronicler/query';
import { scratchBlock } from '@kronicler/store/format';
import { EVERYTHING, type Segment } from '@kronicler/store/reading';
import { endOf, furthest, isPast, type StreamContents } from '@kronicler/store/tail';
import { keyOfFunction } from '../clickhouse/keys.ts';
import type { Progress } from '../clickhouse/progress.ts';
import { encodeStack } from '../clickhouse/stall-stack.ts';
import { MAX_ROW_MS } from '../clickhouse/tables.ts';
import type { Names } from './names.ts';
import type { Outbox } from './outbox.ts';

export interface RowSending {
  outbox: Outbox;
  namesIn(segment: Segment): Names;
}

export async function sendRows(
  contents: StreamContents,
  progress: Progress,
  { outbox, namesIn }: RowSending,
): Promise<void> {
  const { key: stream, shard } = progress;
  const fresh = contents.parts
    .flatMap(({ segment, blocks }) => blocks.map((entry) => ({ segment, entry })))
    .filter(({ entry }) => isPast(endOf(entry), progress.sent))
    .sort((a, b) => (a.entry.rows && a.entry.firstRow) - (b.entry.rows && b.entry.firstRow));
  const skipTo = (row: number, beforeMs: number): void => {
    if (row <= progress.sent.row) return;
    progress.lostRows += row - progress.sent.row;
    progress.expiredMs = Math.max(progress.expiredMs, archivedUntilMs(contents) ?? beforeMs);
    progress.sent = { ...progress.sent, row };
  };
  // Blocks are taken in the order of their rows, so tallies enter the progress only at the end.
  for (const { segment, entry } of fresh) {
    const block = scratchBlock();
    if (!segment.readBlock(entry, block, EVERYTHING)) continue;
    const names = namesIn(segment);
    for (const [index, { site, calls, errors, ms }] of block.tallies.entries()) {
      const number = entry.firstTally + index;
      if (number < progress.sent.tally || Math.abs(ms) > MAX_ROW_MS) continue;
      const time = { minute: Math.floor(ms / 60_000), start_ns: BigInt(ms) * 1_000_000n };
      outbox.add('tallies', { shard, stream, ...time, number, fn: names.site(site), untimed: calls, errors });
    }
    if (entry.rows > 0 && Math.abs(block.baseMs) <= MAX_ROW_MS) {
      skipTo(entry.firstRow, entry.minMs);
      outbox.calls.add(block, progress.sent.row - entry.firstRow, entry.firstRow, progress, names);
      progress.sent = { ...progress.sent, row: Math.max(progress.sent.row, entry.firstRow + entry.rows) };
      outbox.checkpoint(progress);
    }
    await outbox.sendIfFull();
  }
  skipTo(contents.end.row, contents.maxMs);
  progress.sent = furthest(progress.sent, contents.end);
  outbox.checkpoint(progress);
}

function archivedUntilMs({ parts }: StreamContents): number | undefined {
  const archived = parts.flatMap(({ segment, rollups }) => (segment.hasRows ? [] : rollups));
  return archived.length === 0 ? undefined : archived.reduce((last, { maxMs }) => Math.max(last, maxMs), -Infinity);
}

export function freshStalls({ stalls }: StreamContents, { stall: last }: Progress): StreamContents['stalls'] {
  return stalls.filter(({ stall }) => (stall.number - last.number || stall.heldNs - last.heldNs) > 0);
}

export function sendStalls(contents: StreamContents, progress: Progress, { outbox, namesIn }: RowSending): void {
  const fresh = freshStalls(contents, progress);
  fresh.sort((a, b) => a.stall.number - b.stall.number || a.stall.heldNs - b.stall.heldNs);
  for (const { segment, stall } of fresh) {
    const { number, heldNs, startNs } = stall;
    const { sites } = segment.dictionary();
    const calls = stackOf(segment, stall.stack);
    const record = {
      number,
      held_ns: heldNs,
      start_ns: startNs,
      fns: calls.map(keyOfFunction),
      stack: encodeStack(calls, stall.omitted),
    };
    outbox.add('stalls', { shard: progress.shard, stream: progress.key, ...record }, calls.length * 10);
    for (const { site } of stall.stack) if (sites[site]) namesIn(segment).site(site);
    progress.stall = { number, heldNs };
  }
  if (fresh.length > 0) outbox.checkpoint(progress);
}
