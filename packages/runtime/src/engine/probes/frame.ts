/**
 * One call that can suspend. It has a slot on the stack only while it runs, and only the suspended function refers to
 * it in between, so a call that never finishes is collected with its function.
 *
 * Its owner is the nearest timed frame below it when it starts. A frame's self time is the time it ran outside its
 * callees, plus the time it was suspended with none of them pending. Its busy time is its own slices, plus those that
 * its callees ran straight from the event loop.
 *
 *   SPARE --begin--> RUNNING --wait--------------> WAITING --resume--> RUNNING
 *     ^                 |----pause---------------> PAUSED ---resume--> RUNNING
 *     |                 |----leave---------------> LEFT
 *     |                 |----result, then exit---> FOLLOWING
 *     |                 | exit                        |
 *     |                 v                             |
 *     '---recycle---- ENDED <--exit or settle---------' (from any of the four, but FOLLOWING ends only by settle)
 *
 *   RUNNING    slot !== 0           It is on the stack. In every other state `slot` is 0.
 *   WAITING    none of those below  At an `await`. If it is timed, its owner waits with it (`holdsOwner`).
 *   PAUSED     yielded              At a `yield`, so its owner is free. A WAITING frame can pause too.
 *   LEFT       left, and not ended  The call goes on, but `resume` does nothing. A suspended frame can leave too.
 *   FOLLOWING  following            The function has returned a thenable, whose outcome calls `settle`.
 *   ENDED      ended                A timed call's row is written, and `id` is 0. A SPARE frame looks the same.
 *
 * `abort` ends a RUNNING frame that is unwound from the stack. It is not recycled, as its function may still hold it.
 */

import { SITE_ASYNC, SITE_GENERATOR, SITE_RELAY, SITE_SETTLE } from '@kronicler/config/site-flags';
import { ROW_ERROR, ROW_RETURNED_PROMISE } from '@kronicler/store/rows';
import type { FrameV1 } from '../../contract.ts';
import {
  EXTENSION_BUSY,
  EXTENSION_SELF,
  EXTENSION_WEIGHT,
  HEAD,
  LINKED_TOP,
  PATH_SHIFT,
  RECORD_DURATION,
  RECORD_EXTENDED,
  RECORD_ID,
  RECORD_PARENT_ID,
  RECORD_PATH,
  RECORD_START,
  RING_MASK,
  SLOT_BELOW,
  SLOT_COVERED,
  SLOT_ID,
  SLOT_START,
  SLOT_WORDS,
  TOP,
} from '../../shared-memory/layout.ts';
import { type Framed, running, SMALL_NS, unwindTo } from './calls.ts';
import { now, readClock } from './clock.ts';
import { drainIfExiting } from './drain.ts';
import { deriveSettled, followInPlace, followResult, isUnfollowedPromise } from './follow.ts';
import { observe } from './governor.ts';
import { reserve } from './ring.ts';
import { LAST_SLOT, pushLinked } from './stack.ts';
import { SingleYield, waiterFor, watchAsyncIterable, watchIterable, watchResource } from './stand-ins.ts';
import { control, memory, ringDoubles, ringWords, stackDoubles, stackWords, tops } from './start-up.ts';

const MAX_SPARE_FRAMES = 4096;
/** Frames for reuse, linked through `below`. */
let spare: Frame | null = null;
let spareCount = 0;

// Why a frame leaves the stack.
const TO_WAIT = 0;
const TO_PAUSE = 1;
const TO_END = 2;

export class Frame implements FrameV1, Framed {
  site = 0;
  siteFlags = 0;
  path = 0;
  /** 0 for a relay or an untimed call, which have no row, and for a call that has ended. */
  id = 0;
  parentId = 0;
  weight = 0;
  rowFlags = 0;
  slot = 0;
  /** Reasons why the present is not self time spent waiting: running, and each pending callee. */
  holds = 0;
  below: Frame | null = null;
  owner: Frame | null = null;
  /** A span that was open in this call when it was suspended, and that runs again with it. */
  carried: Frame | null = null;
  /** Frames are reused, so `owner` is that call only while its id is still this. */
  ownerId = 0;
  holdsOwner = false;
  yielded = false;
  /** It has been suspended, so its caller has its promise. */
  resumed = false;
  following = false;
  left = false;
  ended = false;
  spareYield: SingleYield | null = null;
  // Doubles from the start, so that the fields never change their representation.
  startNs = 0.5;
  selfNs = 0.5;
  busyNs = 0.5;
  /** The part of `busyNs` that ran with no caller on the stack, and that the owner has not been told of. */
  detachedNs = 0.5;
  idleSinceNs = 0.5;

  begin(site: number, siteFlags: number, path: number, id: number, parentId: number, weight: number): void {
    this.site = site;
    this.siteFlags = siteFlags;
    this.path = path;
    this.id = id;
    this.parentId = parentId;
    this.weight = weight;
    // An async generator's body reports failure. Every other body reports success.
    this.rowFlags = siteFlags & SITE_ASYNC && siteFlags & SITE_GENERATOR ? 0 : ROW_ERROR;
    this.holds = 0;
    this.carried = null;
    this.holdsOwner = this.yielded = this.resumed = this.following = this.left = this.ended = false;
    this.selfNs = this.busyNs = this.detachedNs = 0;
    this.adoptOwner();
    if (id !== 0) readClock();
    this.startNs = this.idleSinceNs = now[0];
    this.push(id !== 0);
  }

  wait(): void {
    if (this.slot !== 0) this.stepOff(TO_WAIT);
  }

  pause(): void {
    this.stepOff(TO_PAUSE);
    this.yielded = true;
  }

  resume(): void {
    this.resumed = true;
    if (this.slot !== 0 || this.left || tops[TOP] >= LAST_SLOT) return;
    // Whoever asks a generator for its next value is the one who waits for it.
    if (this.yielded && running.frame !== null) this.adoptOwner();
    this.yielded = false;
    // An untimed call that the event loop resumes is clocked for the sake of its owner's busy time.
    const lends = (this.siteFlags & SITE_RELAY) !== 0 || (tops[TOP] === 0 && this.liveOwner() !== null);
    const clocked = this.id !== 0 || lends;
    if (clocked) readClock();
    this.push(clocked);
    if (this.carried !== null) this.resumeCarried(this.carried);
  }

  leave(): void {
    this.wait();
    this.left = true;
  }

  result(value: unknown): unknown {
    this.rowFlags = 0;
    if (typeof value !== 'object' && typeof value !== 'function') return value;
    if (value === null || this.siteFlags & (SITE_GENERATOR | SITE_RELAY)) return value;
    // A getter or a stack overflow can still make the call fail here.
    this.rowFlags = ROW_ERROR;
    let standIn: object = value;
    const inPlace = this.resumed && (this.siteFlags & SITE_ASYNC) !== 0 && followInPlace(value, this);
    if (this.siteFlags & SITE_ASYNC) standIn = inPlace ? value : followResult(value, this);
    else if (this.siteFlags & SITE_SETTLE) standIn = deriveSettled(value, this);
    this.following = inPlace || standIn !== value;
    const unfollowed = !this.following && !(this.siteFlags & SITE_ASYNC) && isUnfollowedPromise(value);
    this.rowFlags = unfollowed ? ROW_RETURNED_PROMISE : 0;
    return standIn;
  }

  /** A generator was told to return. That is no error. */
  close(): void {
    this.rowFlags = 0;
  }

  fail(): void {
    this.rowFlags = ROW_ERROR;
  }

  exit(): void {
    if (this.following) this.wait();
    else this.settle(false);
  }

  /** Ends the call, and gives the frame up for reuse. */
  settle(failed: boolean): void {
    if (this.ended) return;
    if (failed) this.rowFlags = ROW_ERROR;
    this.stepOff(TO_END);
    this.recycle();
    drainIfExiting();
  }

  abort(flags: number): void {
    this.rowFlags = flags;
    this.stepOff(TO_END);
  }

  same(value: unknown): unknown {
    return value;
  }

  hand(step: IteratorResult<unknown>): Iterable<unknown> {
    this.spareYield ??= new SingleYield(this);
    this.spareYield.step = step;
    return this.spareYield;
  }

  iterate(iterable: unknown): unknown {
    return watchIterable(iterable, this);
  }

  iterateAsync(iterable: unknown, subject?: string): unknown {
    return watchAsyncIterable(iterable, this, subject);
  }

  dispose(resource: unknown, shared?: boolean): unknown {
    return watchResource(resource, shared, this);
  }

  waiter(resource: unknown): unknown {
    return waiterFor(resource, this);
  }

  protected recycle(): void {
    if (spareCount >= MAX_SPARE_FRAMES) return;
    this.below = spare;
    spare = this;
    spareCount++;
  }

  private resumeCarried(span: Frame): void {
    this.carried = null;
    span.resume();
  }

  private liveOwner(): Frame | null {
    const owner = this.owner;
    return owner !== null && owner.id === this.ownerId ? owner : null;
  }

  private adoptOwner(): void {
    const caller = running.frame as Frame | null;
    const owner = caller === null || caller.id !== 0 ? caller : caller.liveOwner();
    this.owner = owner;
    this.ownerId = owner === null ? 0 : owner.id;
  }

  private hold(): void {
    if (this.holds++ === 0) this.selfNs += now[0] - this.idleSinceNs;
  }

  private release(): void {
    if (--this.holds === 0) this.idleSinceNs = now[0];
  }

  private holdOwner(): void {
    if (this.holdsOwner || this.id === 0) return;
    this.liveOwner()?.hold();
    this.holdsOwner = true;
  }

  private releaseOwner(): void {
    const owner = this.liveOwner();
    if (owner !== null) {
      if (this.holdsOwner) owner.release();
      owner.busyNs += this.detachedNs;
      owner.detachedNs += this.detachedNs;
    }
    this.detachedNs = 0;
    this.holdsOwner = false;
  }

  private push(clocked: boolean): void {
    if (this.id !== 0) this.hold();
    else if (clocked) this.liveOwner()?.hold();
    const slot = pushLinked(this.path, this.id || this.parentId);
    if (!clocked) stackDoubles[(slot >> 1) + SLOT_START] = -1;
    this.slot = slot;
    this.below = running.frame as Frame | null;
    running.frame = this;
  }

  /**
   * Leaves the stack. If JavaScript's own stack overflows half-way, nothing would refer to the call any more. So it goes
   * back on, with plain stores, and the next probe below it ends it.
   */
  private stepOff(purpose: number): void {
    const wasRunning = this.slot !== 0;
    if (wasRunning) this.pop();
    try {
      if (purpose === TO_WAIT) this.holdOwner();
      else if (purpose === TO_PAUSE) this.releaseOwner();
      else {
        if (!wasRunning && this.id !== 0) readClock();
        this.end();
      }
    } catch (overflow) {
      const slot = tops[TOP] + SLOT_WORDS;
      stackWords[slot] = ~this.path;
      stackWords[slot + SLOT_ID] = this.id || this.parentId;
      stackWords[slot + SLOT_BELOW] = tops[LINKED_TOP];
      stackDoubles[(slot >> 1) + SLOT_START] = this.id === 0 ? -1 : now[0];
      stackDoubles[(slot >> 1) + SLOT_COVERED] = 0;
      tops[TOP] = tops[LINKED_TOP] = this.slot = slot;
      if (this.id !== 0 && this.holds++ === 0) this.selfNs += now[0] - this.idleSinceNs;
      this.below = running.frame as Frame | null;
      running.frame = this;
      throw overflow;
    }
  }

  private pop(): void {
    const slot = this.slot;
    if (slot !== tops[TOP]) unwindTo(slot, ROW_ERROR);
    const below = stackWords[slot + SLOT_BELOW];
    const startNs = stackDoubles[(slot >> 1) + SLOT_START];
    const coveredNs = stackDoubles[(slot >> 1) + SLOT_COVERED];
    const clocked = startNs >= 0;
    if (clocked) readClock();
    const sliceNs = clocked ? now[0] - startNs : coveredNs;

    // A frame with no row lends its slice to its owner, and passes its callees' time down as an untimed call does.
    const charged = this.id !== 0 ? this : below === 0 || clocked ? this.liveOwner() : null;
    if (charged !== null) {
      if (clocked) charged.release();
      else if (charged.holds === 0) charged.selfNs -= coveredNs;
      charged.selfNs += sliceNs - coveredNs;
      charged.busyNs += sliceNs;
      if (below === 0) charged.detachedNs += sliceNs;
    }
    stackDoubles[(below >> 1) + SLOT_COVERED] += this.id !== 0 ? sliceNs : coveredNs;
    tops[LINKED_TOP] = below;
    tops[TOP] = slot - SLOT_WORDS;
    running.frame = this.below;
    this.below = null;
    this.slot = 0;
  }

  private end(): void {
    this.releaseOwner();
    if (this.id !== 0) this.record();
    else if (this.rowFlags & ROW_ERROR && !(this.siteFlags & SITE_RELAY)) memory.untimedErrors[this.site]++;
    this.id = 0;
    this.owner = null;
    this.left = this.ended = true;
  }

  protected record(): void {
    const durationNs = now[0] - this.startNs;
    const selfNs = this.holds === 0 ? this.selfNs + now[0] - this.idleSinceNs : this.selfNs;
    if (this.weight !== 0) observe(this.site, this.weight, Math.min(durationNs, SMALL_NS) | 0);
    if (!reserve()) return;

    const head = control[HEAD];
    const record = head & RING_MASK;
    const extension = (head + 1) & RING_MASK;
    ringDoubles[record * 4 + RECORD_START] = this.startNs;
    ringDoubles[record * 4 + RECORD_DURATION] = durationNs;
    ringWords[record * 8 + RECORD_PATH] = (this.path << PATH_SHIFT) | RECORD_EXTENDED | this.rowFlags;
    ringWords[record * 8 + RECORD_ID] = this.id;
    ringWords[record * 8 + RECORD_PARENT_ID] = this.parentId;
    ringDoubles[extension * 4 + EXTENSION_SELF] = selfNs;
    ringDoubles[extension * 4 + EXTENSION_BUSY] = this.busyNs;
    ringWords[extension * 8 + EXTENSION_WEIGHT] = this.weight;
    control[HEAD] = head + 2;
  }
}

export const takeFrame = (): Frame => {
  const frame = spare;
  if (frame === null) return new Frame();
  spare = frame.below;
  spareCount--;
  frame.below = null;
  return frame;
};
