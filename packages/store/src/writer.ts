/** The live writer: it appends to a log of its own, and now and then seals that and begins another. */
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { Backlog } from './backlog.ts';
import { createFolder, fileNameOf, newSegmentId } from './folder.ts';
import { SegmentWriter } from './segment-writer.ts';
import { finish } from './steps.ts';
import { StreamWriter } from './stream-writer.ts';
import type { Run, StoreWriter } from './writing.ts';

export interface WriterOptions {
  dir: string;
  run: Run;
  retention?: { maxRawBytes?: number; rollupDays?: number };
  maintain?: boolean;
}

const LOG_BYTES = 32 * 2 ** 20;
/** Readers visit every block of a log. At one flush in 150 ms, this is ten minutes. */
const LOG_BLOCKS = 4096;
/** A log that has been idle for this long is never appended to again, so others may take it over later. */
const LOG_IDLE_MS = 60_000;
/** Blocks that average this many rows gain nothing from being merged. */
const DENSE_BLOCK_ROWS = 4096;

export function createWriter({ dir, run }: WriterOptions): StoreWriter {
  const stream = new StreamWriter(run);
  const backlog = new Backlog();
  let log: { id: string; segment: SegmentWriter; lastWriteMs: number } | undefined;

  function seal(): void {
    if (!log) return;
    const { id, segment, lastWriteMs } = log;
    log = undefined;
    try {
      if (Math.abs(Date.now() - lastWriteMs) > LOG_IDLE_MS || !existsSync(segment.path)) return;
      finish(segment.seal(false));
      const grade = segment.rows >= segment.blocks * DENSE_BLOCK_ROWS ? 1 : 0;
      renameSync(segment.path, join(dir, fileNameOf({ id, grade, state: 'rows' })));
    } finally {
      segment.abandon();
    }
  }

  function write(anchorNs: bigint, nowNs: number): void {
    if (log) {
      const { segment, lastWriteMs } = log;
      const isFull = segment.size >= LOG_BYTES || segment.blocks >= LOG_BLOCKS;
      if (isFull || Math.abs(Date.now() - lastWriteMs) > LOG_IDLE_MS || !existsSync(segment.path)) seal();
    }
    if (!log) {
      createFolder(dir);
      const id = newSegmentId();
      const path = join(dir, fileNameOf({ id, grade: 0, state: 'log' }));
      log = { id, segment: new SegmentWriter(path, backlog), lastWriteMs: 0 };
    }
    stream.writeTo(log.segment, anchorNs, nowNs);
    log.lastWriteMs = Date.now();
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
      if (stream.isEmpty) return;
      try {
        write(anchorNs, nowNs);
      } catch (error) {
        log?.segment.abandon();
        log = undefined;
        stream.dropRows();
        throw error;
      }
    },
    close: seal,
  };
}
