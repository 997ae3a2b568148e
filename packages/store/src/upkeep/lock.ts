/**
 * The right to replace segments, which one process holds at a time. Its holder writes inside `maintenance/TOKEN/`, and
 * publishes by renaming a file out of there. Taking the lock over renames that folder, so a holder that was only slow
 * can publish nothing afterwards. The timeout therefore decides who does the work, never whether it is done safely.
 *
 * Where `maintenance` is someone else's, the lock takes a numbered name. Whoever gains it under one name then looks for a
 * holder under the others, and gives way, so of two that race at least one sees the other.
 */
import { mkdirSync, renameSync, rmdirSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, mayBeGone, statOf, succeeds } from '../file-errors.ts';
import { discardSegmentsIn, isRandomId, namesIn, newSegmentId, randomId, STAGING_SUFFIX } from '../folder.ts';

const LOCK_NAME = 'maintenance';
const ANY_LOCK_NAME = /^(0{8}\d{6}-)?maintenance$/;
const HEARTBEAT_MS = 250;
/** A lock is empty for a moment as it is released. A folder that stays empty for longer may be anyone's. */
const RELEASING_MS = 500;
/** What machines that share a folder may differ by. */
const CLOCK_TOLERANCE_MS = 120_000;

export interface Lock {
  /** The folder to write in. */
  workshop: string;
  /** The present. Files are dated by the file system's clock, so a process whose own is far ahead of that is not believed. */
  nowMs(): number;
  /** Says that the holder is alive. Throws if the lock was taken over. */
  beat(): void;
  release(): void;
}

/** False if another process got there first. */
function won(step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    if (mayBeGone(error) || ['ENOTEMPTY', 'EEXIST'].includes(errorCode(error) ?? '')) return false;
    throw error;
  }
}

/** Undefined for a file, a link, or a folder that cannot be listed. */
function contentOf(folder: string): string[] | undefined {
  let names: string[] | undefined;
  succeeds(() => {
    if (statOf(folder)?.isDirectory()) names = namesIn(folder);
  });
  return names;
}

/** The workshops of those who hold the lock, or died with it. */
export function holdersIn(dir: string): string[] {
  return namesIn(dir)
    .filter((name) => ANY_LOCK_NAME.test(name))
    .flatMap((name) => (contentOf(join(dir, name)) ?? []).filter(isRandomId).map((token) => join(dir, name, token)))
    .filter((workshop) => statOf(workshop)?.isDirectory() !== false);
}

function changedWithin(path: string, spanMs: number): boolean {
  return Math.abs(Date.now() - (statOf(path)?.mtimeMs ?? Date.now())) < spanMs;
}

/** Undefined while the lock is changing hands. */
function freeName(dir: string): string | undefined {
  for (let number = 0; ; number++) {
    const lock = join(dir, number === 0 ? LOCK_NAME : `${String(number).padStart(14, '0')}-${LOCK_NAME}`);
    const names = contentOf(lock);
    if (!statOf(lock)) return lock;
    if (names?.length !== 0) continue;
    if (number > 0 && succeeds(() => rmdirSync(lock))) return lock;
    if (changedWithin(lock, RELEASING_MS)) return undefined;
  }
}

function create(dir: string, token: string): string | undefined {
  const lock = freeName(dir);
  if (lock === undefined) return undefined;
  // A folder can be renamed only onto one that is absent or empty, so of several that try, one succeeds.
  const staging = join(dir, newSegmentId() + STAGING_SUFFIX);
  mkdirSync(staging);
  mkdirSync(join(staging, token));
  if (won(() => renameSync(staging, lock))) return join(lock, token);
  removeWorkshop(join(staging, token));
  return undefined;
}

function takeOver(dir: string, holder: string, token: string): string | undefined {
  const lock = dirname(holder);
  const workshop = join(lock, token);
  try {
    if (!won(() => renameSync(holder, workshop))) return undefined;
  } catch (error) {
    if (errorCode(error) !== 'EACCES' || namesIn(lock).length !== 1) throw error;
    // Another user died with it, as `sudo kr prune` may. Moving the whole lock away shuts that holder out just as well.
    return won(() => renameSync(lock, join(dir, newSegmentId() + STAGING_SUFFIX))) ? create(dir, token) : undefined;
  }
  discardSegmentsIn(workshop);
  return workshop;
}

function removeWorkshop(workshop: string): void {
  discardSegmentsIn(workshop);
  // With a stranger's file in it, it must at least stop looking like a holder.
  if (!succeeds(() => rmdirSync(workshop))) succeeds(() => renameSync(workshop, `${workshop}.left`));
  else succeeds(() => rmdirSync(dirname(workshop)));
}

export function tryLock(dir: string, staleMs: number): Lock | undefined {
  const holders = holdersIn(dir);
  if (holders.some((holder) => changedWithin(holder, staleMs))) return undefined;
  const workshop = holders.length > 0 ? takeOver(dir, holders[0], randomId()) : create(dir, randomId());
  if (workshop === undefined) return undefined;

  let lastBeatMs = 0;
  const beat = (): void => {
    const nowMs = Date.now();
    if (Math.abs(nowMs - lastBeatMs) < HEARTBEAT_MS) return;
    lastBeatMs = nowMs;
    utimesSync(workshop, nowMs / 1000, nowMs / 1000);
  };
  const release = (): void => removeWorkshop(workshop);
  if (!won(beat)) return undefined;
  if (holdersIn(dir).some((holder) => holder !== workshop)) return void release();
  // The beat has just had the file system stamp the workshop's change time, if it keeps one.
  const stampMs = statOf(workshop)?.ctimeMs ?? 0;
  const aheadMs = stampMs > 0 ? Date.now() - stampMs : 0;
  const nowMs = (): number => Date.now() - (aheadMs > CLOCK_TOLERANCE_MS ? aheadMs : 0);
  return { workshop, nowMs, beat, release };
}
