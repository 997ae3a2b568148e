/**
 * The right to replace segments, which one process holds at a time. Its holder writes inside `maintenance/TOKEN/`, and
 * publishes by renaming a file out of there. Taking the lock over renames that folder, so a holder that was only slow
 * can publish nothing afterwards. The timeout therefore decides who does the work, never whether it is done safely.
 */
import { mkdirSync, renameSync, rmdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, namesIn, newSegmentId, randomId, STAGING_SUFFIX } from '../folder.ts';

export const LOCK_NAME = 'maintenance';
const HEARTBEAT_MS = 250;
/** What a rename or removal fails with when another process got there first. */
const LOST_RACE = ['ENOENT', 'ENOTEMPTY', 'EEXIST', 'EPERM'];

export interface Lock {
  /** The folder to write in. */
  workshop: string;
  /** Says that the holder is alive. Throws if the lock was taken over. */
  beat(): void;
  release(): void;
}

function won(step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    if (LOST_RACE.includes(errorCode(error) ?? '')) return false;
    throw error;
  }
}

export function tryLock(dir: string, staleMs: number): Lock | undefined {
  const lock = join(dir, LOCK_NAME);
  const token = randomId();
  const workshop = join(lock, token);
  const holder = namesIn(lock).find((name) => /^[0-9a-z]{16}$/.test(name));
  if (holder !== undefined) {
    const beatMs = statSync(join(lock, holder), { throwIfNoEntry: false })?.mtimeMs;
    if (beatMs === undefined || Math.abs(Date.now() - beatMs) < staleMs) return undefined;
    if (!won(() => renameSync(join(lock, holder), workshop))) return undefined;
    for (const name of namesIn(workshop)) rmSync(join(workshop, name), { force: true });
  } else {
    // A folder can be renamed only onto one that is absent or empty, so of several that try, one succeeds.
    const staging = join(dir, newSegmentId() + STAGING_SUFFIX);
    mkdirSync(staging);
    mkdirSync(join(staging, token));
    for (const stray of namesIn(lock)) if (stray.startsWith('.')) rmSync(join(lock, stray), { force: true });
    won(() => rmdirSync(lock));
    if (!won(() => renameSync(staging, lock))) return void rmSync(staging, { recursive: true, force: true });
  }

  let lastBeatMs = 0;
  const beat = (): void => {
    const nowMs = Date.now();
    if (Math.abs(nowMs - lastBeatMs) < HEARTBEAT_MS) return;
    lastBeatMs = nowMs;
    utimesSync(workshop, nowMs / 1000, nowMs / 1000);
  };
  const release = (): void => {
    rmSync(workshop, { recursive: true, force: true });
    won(() => rmdirSync(lock));
  };
  return won(beat) ? { workshop, beat, release } : undefined;
}
