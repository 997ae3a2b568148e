/** Adds rows from elsewhere, all or none: they are written to a folder that readers ignore, which is then renamed. */
import { mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  BATCH_SUFFIX,
  createFolder,
  fileNameOf,
  newSegmentId,
  STAGING_SUFFIX,
  syncFolder,
  unpackBatch,
} from '../folder.ts';
import { copyRow, createRows } from '../format/block.ts';
import { cleanDetails, detailBytes } from '../format/details.ts';
import { BLOCK_ROWS } from '../format/heads.ts';
import { Backlog } from '../rollups/backlog.ts';
import { ROW_ERROR, type RowDetails, type Run, type Site } from '../rows.ts';
import { finish } from '../steps.ts';
import { SegmentWriter } from './segment-writer.ts';
import { StreamWriter } from './stream-writer.ts';

export interface ImportedRow {
  path: number;
  /** Epoch time. */
  startNs: bigint;
  durationNs: number;
  /** The duration by default, as is `busyNs`. */
  selfNs?: number;
  busyNs?: number;
  flags?: number;
  id?: number;
  parentId?: number;
  /** Over 1, the rest are counted as untimed calls, which failed if this one did. */
  weight?: number;
  details?: RowDetails;
}

export interface ImportedRun {
  addSite(site: Site): number;
  addPath(parent: number, site: number, flags: number): number;
  /** Rows may come in any order, and keep it. */
  addRow(row: ImportedRow): void;
}

export interface Import {
  addRun(run: Run): ImportedRun;
  /** Writes every row to where no reader looks, and tells the room that they take. */
  stage(): { bytes: number };
  /** Makes every row readable at once, and durable. */
  commit(): { rows: number };
  /** Leaves nothing. It may be called after a failure, or after `commit`, when it does nothing. */
  abort(): void;
}

const SEGMENT_BYTES = 32 * 2 ** 20;
/** Room for rows in all the runs' buffers, past which they are all written and freed. */
const BUFFERED_ROWS = 8 * BLOCK_ROWS;
const BUFFERED_DETAIL_BYTES = 32 * 2 ** 20;
const FIRST_BUFFER_ROWS = 16;
/** A start is kept as a double after its run's anchor, so it must be near enough to be exact. */
const MAX_OFFSET_NS = 2 ** 52;
/** The range of a `Date`. */
const MAX_EPOCH_NS = 8_640_000_000_000_000_000_000n;
const NO_ROWS = createRows(0);

export function beginImport(dir: string): Import {
  const batchId = newSegmentId();
  const staging = join(dir, batchId + STAGING_SUFFIX);
  const backlog = new Backlog();
  /** The runs that hold rows, and the anchor of each. */
  const waiting = new Map<StreamWriter, bigint>();
  let segment: SegmentWriter | undefined;
  let begun = false;
  let buffered = 0;
  /** No less than all the runs hold. */
  let heldDetailBytes = 0;
  let total = 0;
  let bytes = 0;

  function write(stream: StreamWriter): void {
    if (!begun) {
      createFolder(dir);
      mkdirSync(staging);
      begun = true;
    }
    segment ??= new SegmentWriter(join(staging, fileNameOf({ id: newSegmentId(), grade: 1, state: 'rows' })), backlog);
    stream.writeTo(segment, waiting.get(stream) as bigint, 0);
    if (segment.size >= SEGMENT_BYTES) seal();
  }

  function seal(): void {
    if (!segment) return;
    finish(segment.seal(true));
    bytes += statSync(segment.path).size;
    segment = undefined;
  }

  function writeAll(): void {
    for (const stream of waiting.keys()) {
      if (!stream.isEmpty) write(stream);
      stream.rows = NO_ROWS;
    }
    waiting.clear();
    buffered = heldDetailBytes = 0;
  }

  function makeRoom(stream: StreamWriter): void {
    if (buffered > BUFFERED_ROWS) writeAll();
    const { rows } = stream;
    stream.rows = createRows(Math.max(FIRST_BUFFER_ROWS, rows.count * 4));
    for (let row = 0; row < rows.count; row++) copyRow(rows, row, stream.rows, rows.path[row], rows.startNs[row]);
    buffered += stream.rows.path.length - rows.count;
  }

  function addRun(run: Run): ImportedRun {
    const stream = new StreamWriter(run, NO_ROWS);
    let anchorNs = 0n;
    return {
      addSite: (site) => stream.addSite(site),
      addPath: (parent, site, flags) => stream.addPath(parent, site, flags),
      addRow({ path, startNs, durationNs, selfNs, busyNs, flags = 0, id = 0, parentId = 0, weight = 1, details }) {
        const site = stream.siteOf(path);
        if (details && heldDetailBytes > BUFFERED_DETAIL_BYTES) writeAll();
        if (stream.rows.count === BLOCK_ROWS) write(stream);
        else if (stream.rows.count === stream.rows.path.length) makeRoom(stream);
        let offsetNs = Number(startNs - anchorNs);
        if (stream.rows.count > 0 && (Math.abs(offsetNs) > MAX_OFFSET_NS || stream.isHeavy)) write(stream);
        const { rows } = stream;
        if (rows.count === 0) {
          if (startNs >= MAX_EPOCH_NS / 2n || startNs <= -MAX_EPOCH_NS / 2n) {
            throw new RangeError(`A start of ${startNs} ns is too far from 1970 to be a date.`);
          }
          anchorNs = startNs;
          offsetNs = 0;
          waiting.set(stream, anchorNs);
        }
        const row = rows.count++;
        rows.path[row] = path;
        rows.startNs[row] = offsetNs;
        rows.durationNs[row] = durationNs;
        rows.selfNs[row] = selfNs ?? durationNs;
        rows.busyNs[row] = busyNs ?? durationNs;
        rows.flags[row] = flags;
        rows.id[row] = id;
        rows.parentId[row] = parentId;
        rows.weight[row] = weight;
        if (weight > 1) stream.addUntimedBeside(row, site, weight - 1, flags & ROW_ERROR ? weight - 1 : 0);
        if (details) stream.addDetails(row, details);
        if (details) heldDetailBytes += detailBytes(cleanDetails(details) ?? {});
        total++;
      },
    };
  }

  function stage(): { bytes: number } {
    writeAll();
    seal();
    return { bytes };
  }

  return {
    addRun,
    stage,
    commit() {
      stage();
      if (begun) {
        const batch = join(dir, batchId + BATCH_SUFFIX);
        syncFolder(staging);
        renameSync(staging, batch);
        syncFolder(dir);
        unpackBatch(dir, batch);
      }
      return { rows: total };
    },
    abort() {
      segment?.abandon();
      segment = undefined;
      if (begun) rmSync(staging, { recursive: true, force: true });
    },
  };
}
