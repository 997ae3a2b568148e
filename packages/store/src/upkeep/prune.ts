/** Retention and compaction by hand, carried through to the end. */
import { basename } from 'node:path';
import { errorCode, succeeds } from '../file-errors.ts';
import { beginsWithEpochMs, listSegments, namesIn, type SegmentFile } from '../folder.ts';
import { leavesOf } from '../reading/catalog.ts';
import { StoreReader } from '../reading/reader.ts';
import type { Segment } from '../reading/segment.ts';
import { splitEpoch } from '../rows.ts';
import { finish } from '../steps.ts';
import { StoreError } from '../store-error.ts';
import { agesOf, CLOCK_JUMP_MS } from './age.ts';
import { type Inspection, inspectFolder } from './inspection.ts';
import { JobRunner, ownFiles } from './job-runner.ts';
import { holdersIn, type Lock, tryLock } from './lock.ts';
import {
  bytesOf,
  type Job,
  overCap,
  type Retention,
  retentionOf,
  type StoredFile,
  sparedByDoubt,
  tooOld,
} from './plan.ts';

export interface PruneOptions extends Partial<Retention> {
  /** Deletes the calls that began in an earlier millisecond. A rollup with no rows that spans this time stays whole. */
  beforeNs?: bigint;
  /** Makes every rollup afresh from the rows that exist, and leaves damaged records behind. */
  rebuild?: boolean;
  /** Changes nothing. The figures are estimates, by whole blocks, and leave out what compaction would gain. */
  dryRun?: boolean;
}

export interface PruneReport {
  bytesBefore: number;
  bytesAfter: number;
  filesBefore: number;
  filesAfter: number;
  /** Rows that went, whose calls are still in rollups. */
  rowsExpired: number;
  /** Timed calls that went altogether. */
  callsDeleted: number;
  /** Damaged records that were left behind. */
  lostFrames: number;
  /** Logs that a writer may still append to, which were left alone. */
  liveFiles: number;
  /** Files past their age that were kept, because the clock may have jumped. */
  sparedFiles: number;
  /** What has a segment's name, but was left as it is. */
  untouched: { file: string; reason: string }[];
  /** The limits that were applied. */
  retention: Retention;
}

/** Shorter than a writer waits, since someone is waiting, and a lock can be taken over safely at any time. */
const STALE_LOCK_MS = 2000;
const WAIT_MS = 60_000;

function waitForLock(dir: string): Lock {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let waitedMs = 0; waitedMs < WAIT_MS; waitedMs += 50) {
    const lock = tryLock(dir, STALE_LOCK_MS);
    if (lock) return lock;
    Atomics.wait(pause, 0, 0, 50);
  }
  throw new StoreError(`Another process has been compacting ${dir} for a minute. Try again when it has finished.`);
}

/** What a closed segment holds. */
interface Content {
  rows: number;
  /** Timed calls whose rows have expired. */
  archived: number;
  /** Timed calls, and bytes, in blocks or rollups that ended before the cut. */
  early: number;
  earlyBytes: number;
  rollupBytes: number;
  minMs: number;
  maxMs: number;
  lostFrames: number;
  /** It may hold more than could be read. */
  isDamaged: boolean;
}

type Figure = Exclude<keyof Content, 'isDamaged'>;

function contentOf({ catalog, hasRows, rows }: Segment, fromMs: number): Content {
  const leaves = leavesOf(catalog.roots.values());
  const content = {
    rows: hasRows ? rows : 0,
    archived: 0,
    early: 0,
    earlyBytes: 0,
    rollupBytes: 0,
    minMs: Infinity,
    maxMs: -Infinity,
    lostFrames: catalog.lostFrames,
    isDamaged: catalog.damage.size > 0,
  };
  for (const part of hasRows ? catalog.blocks : leaves) {
    if (!hasRows) content.archived += part.rows;
    content.minMs = Math.min(content.minMs, part.minMs);
    content.maxMs = Math.max(content.maxMs, part.maxMs);
    if (part.maxMs >= fromMs) continue;
    content.early += part.rows;
    content.earlyBytes += part.length;
  }
  for (const { startNs } of catalog.stalls.values()) {
    content.minMs = Math.min(content.minMs, splitEpoch(startNs).baseMs);
    content.maxMs = Math.max(content.maxMs, splitEpoch(startNs).baseMs);
  }
  for (const leaf of leaves) content.rollupBytes += leaf.length;
  return content;
}

/** By segment id. */
function contentsOf(dir: string, fromMs: number): Map<string, Content> {
  return new StoreReader(dir, { skipsUnreadable: true }).read(
    (segments) => new Map(segments.map((segment) => [segment.file.id, contentOf(segment, fromMs)])),
  );
}

const sumOf = (contents: Iterable<Content>, key: Figure): number =>
  [...contents].reduce((sum, content) => sum + content[key], 0);

const listed = (reasons: Iterable<[string, string]>): PruneReport['untouched'] =>
  Array.from(reasons, ([path, reason]) => ({ file: basename(path), reason }));

function estimate(
  dir: string,
  inspection: Inspection,
  retention: Retention,
  fromMs: number,
  nowMs: number,
): PruneReport {
  const contents = contentsOf(dir, fromMs);
  const before = ownFiles(dir, inspection, nowMs).filter(({ id }) => contents.has(id));
  const of = (file: StoredFile): Content => contents.get(file.id) as Content;
  const old = new Set(tooOld(before, retention, nowMs));
  let callsDeleted = 0;
  const left: StoredFile[] = [];
  for (const file of before) {
    const { rows, archived, early, earlyBytes, maxMs } = of(file);
    const goes = old.has(file) || (!file.live && maxMs < fromMs);
    callsDeleted += goes ? rows + archived : file.live ? 0 : early;
    if (!goes) left.push({ ...file, size: file.size - (file.live ? 0 : earlyBytes) });
  }
  const expiring = overCap(left, retention);
  return {
    bytesBefore: bytesOf(before),
    bytesAfter: bytesOf(left) - bytesOf(expiring) + sumOf(expiring.map(of), 'rollupBytes'),
    filesBefore: before.length,
    filesAfter: left.length,
    rowsExpired: sumOf(expiring.map(of), 'rows') - sumOf(expiring.map(of), 'early'),
    callsDeleted,
    lostFrames: 0,
    liveFiles: before.filter(({ live }) => live).length,
    sparedFiles: sparedByDoubt(before, retention, nowMs).filter((file) => of(file).maxMs >= fromMs).length,
    untouched: listed(inspection.untouched),
    retention,
  };
}

function pruneLocked(dir: string, lock: Lock, retention: Retention, fromMs: number, rebuild: boolean): PruneReport {
  const runner = new JobRunner(dir, lock);
  const report = estimate(dir, runner.inspection, retention, fromMs, lock.nowMs());
  report.rowsExpired = report.callsDeleted = 0;
  const measure = (file: SegmentFile): Content => {
    lock.beat();
    const snapshot = new StoreReader(dir, { skipsUnreadable: true }).open([file]);
    snapshot.close();
    return contentOf(snapshot.segments[0], fromMs);
  };
  // Each job is measured by its own inputs and output, so that writers at work meanwhile do not blur the figures.
  const run = (job: Job, cutMs?: number): void => {
    const before = new Map(job.inputs.map((file) => [file.id, measure(file)]));
    const { inputs, outputs } = finish(runner.carryOut(job, cutMs));
    const gone = inputs.map(({ id }) => before.get(id) as Content);
    const made = outputs.map(measure);
    const change = (key: Figure): number => sumOf(made, key) - sumOf(gone, key);
    report.callsDeleted -= change('rows') + change('archived');
    report.rowsExpired += Math.max(0, change('archived'));
    report.lostFrames += Math.max(0, change('lostFrames'));
  };

  const contents = contentsOf(dir, fromMs);
  for (const file of runner.files()) {
    const content = contents.get(file.id);
    if (file.live || !content) continue;
    if (content.maxMs < fromMs && !content.isDamaged) run({ kind: 'delete', inputs: [file] });
    else if (content.minMs < fromMs || rebuild) {
      run(
        file.state === 'archive'
          ? { kind: 'archive', inputs: [file], level: file.grade }
          : { kind: 'repack', inputs: [file] },
        fromMs,
      );
    }
  }
  const plan = (): Job | undefined => runner.nextJob(runner.files(), retention, 'thorough');
  for (let job = plan(); job; job = plan()) run(job);
  const after = runner.files();
  const untouched = listed([...runner.inspection.untouched, ...runner.stuck]);
  return { ...report, untouched, bytesAfter: bytesOf(after), filesAfter: after.length };
}

/** If so, a time that is counted back from the present cannot be trusted to delete by. */
export function clockMayHaveJumped(dir: string): boolean {
  const nowMs = Date.now();
  let writtenMs: number[] = [];
  // A folder that cannot be listed is for `prune` to report.
  succeeds(() => {
    writtenMs = ownFiles(dir, inspectFolder(dir), nowMs).map((file) => file.writtenMs);
  });
  return [...agesOf(writtenMs, nowMs)].some(([ms, ageMs]) => nowMs - ms - ageMs > CLOCK_JUMP_MS / 2);
}

export function prune(dir: string, { beforeNs, rebuild = false, dryRun, ...limits }: PruneOptions = {}): PruneReport {
  const retention = retentionOf(limits);
  const fromMs = beforeNs === undefined ? Number.NEGATIVE_INFINITY : splitEpoch(beforeNs).baseMs;
  if (fromMs > Date.now()) {
    throw new StoreError('That time is in the future, so every call began before it. Nothing was deleted.');
  }
  try {
    const isStore = listSegments(dir).length + holdersIn(dir).length > 0 || namesIn(dir).some(beginsWithEpochMs);
    if (dryRun || !isStore) return estimate(dir, inspectFolder(dir), retention, fromMs, Date.now());
    const lock = waitForLock(dir);
    try {
      return pruneLocked(dir, lock, retention, fromMs, rebuild);
    } finally {
      lock.release();
    }
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    throw new StoreError(`Cannot prune ${dir}: ${(error as Error).message}. Nothing is half done; try again.`, {
      cause: error,
    });
  }
}
