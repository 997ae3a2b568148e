/** The live writer: it appends to a log of its own, and now and then seals that and begins another. */
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createFolder, fileNameOf, newSegmentId } from './folder.ts';
import { Backlog } from './rollups/backlog.ts';
import type { Run, StoreWriter } from './rows.ts';
import { finish } from './steps.ts';
import { LOG_IDLE_MS, type Retention, retentionOf, segmentBytes } from './upkeep/plan.ts';
import { Upkeep } from './upkeep/upkeep.ts';
import { SegmentWriter } from './writing/segment-writer.ts';
import { StreamWriter } from './writing/stream-writer.ts';

export interface WriterOptions {
  dir: string;
  run: Run;
  retention?: Partial<Retention>;
  /**
   * The caller has time to spare and flushes at a steady pace, so each flush also does a little retention and compaction.
   * Otherwise only short or pressing jobs are done, when a log is begun and on `close`.
   */
  maintain?: boolean;
}

/** Readers visit every block of a log. At one flush in 150 ms, this is ten minutes. */
const LOG_BLOCKS = 4096;
/** Blocks that average this many rows gain nothing from being merged. */
const DENSE_BLOCK_ROWS = 4096;
/** Time for upkeep in one flush. A flush of many rows means that the ring is filling. */
const UPKEEP_MS = 15;
const BUSY_UPKEEP_MS = 1;

export function createWriter({ dir, run, retention: limits, maintain }: WriterOptions): StoreWriter {
  const retention = retentionOf(limits);
  const stream = new StreamWriter(run);
  const backlog = new Backlog();
  const upkeep = new Upkeep(dir, retention);
  let log: { id: string; segment: SegmentWriter; lastWriteMs: number } | undefined;
  let hasWritten = false;
  const idleMs = (): number => (log ? Math.abs(Date.now() - log.lastWriteMs) : 0);

  /** A log that has been idle too long may be another's by now, so it is left as it is. */
  function seal(): void {
    if (!log) return;
    const { id, segment } = log;
    try {
      if (idleMs() > LOG_IDLE_MS || !existsSync(segment.path)) return;
      finish(segment.seal(false));
      const grade = segment.rows >= segment.blocks * DENSE_BLOCK_ROWS ? 1 : 0;
      renameSync(segment.path, join(dir, fileNameOf({ id, grade, state: 'rows' })));
    } catch {
      // Its rows can be read all the same, and compaction will finish it.
    } finally {
      segment.abandon();
      log = undefined;
    }
  }

  function write(anchorNs: bigint, nowNs: number): void {
    if (log && (idleMs() > LOG_IDLE_MS || !existsSync(log.segment.path))) seal();
    const isFirst = !log;
    if (!log) {
      createFolder(dir);
      const id = newSegmentId();
      const path = join(dir, fileNameOf({ id, grade: 0, state: 'log' }));
      log = { id, segment: new SegmentWriter(path, backlog), lastWriteMs: 0 };
    }
    const { segment } = log;
    stream.writeTo(segment, anchorNs, nowNs);
    log.lastWriteMs = Date.now();
    hasWritten = true;
    const isFull =
      segment.size * (upkeep.logsAreOverCap ? 16 : 1) >= segmentBytes(retention) || segment.blocks >= LOG_BLOCKS;
    if (isFull) {
      seal();
      upkeep.segmentFilled();
    }
    if (!maintain && (isFirst || isFull)) upkeep.quickly();
  }

  return {
    rows: stream.rows,
    addSite: (site) => stream.addSite(site),
    addPath: (parent, site, flags) => stream.addPath(parent, site, flags),
    addUntimed: (site, calls, errors) => stream.addUntimed(site, calls, errors),
    addDropped: (calls) => stream.addUntimed(0, calls, 0),
    addStall: (stall) => stream.addStall(stall),
    addDetails: (row, details) => stream.addDetails(row, details),
    flush(anchorNs, nowNs) {
      const isBusy = stream.rows.count >= DENSE_BLOCK_ROWS;
      try {
        if (!stream.isEmpty) write(anchorNs, nowNs);
        else if (idleMs() > LOG_IDLE_MS / 2) seal();
      } catch (error) {
        log?.segment.abandon();
        log = undefined;
        stream.dropRows();
        throw error;
      }
      if (maintain && hasWritten) upkeep.advance(isBusy ? BUSY_UPKEEP_MS : UPKEEP_MS);
    },
    close() {
      seal();
      if (hasWritten) upkeep.quickly();
      hasWritten = false;
    },
  };
}
