/**
 * One call in a page. Self and busy time mean what they do in engine/frame.ts. Where that file saves nanoseconds, this
 * one saves bytes: every timed call is an object, and each reading of the clock is charged to the call that was running.
 */

import { SITE_ASYNC, SITE_GENERATOR, SITE_SETTLE } from '@kronicler/config/site-flags';
import { ROW_ERROR, ROW_RETURNED_PROMISE } from '@kronicler/store/rows';
import type { FrameV1 } from '../contract.ts';
import {
  SingleYield,
  waiterFor,
  watchAsyncIterable,
  watchIterable,
  watchResource,
} from '../engine/probes/stand-ins.ts';
import { deriveSettled, followResult, is, isThenable } from './follow.ts';
import { addRow, min, readClock, sampling, schedule, toMicroseconds } from './outbox.ts';
import { childPath, type Path, root, type Site } from './sites.ts';

/** A site is timed in full for this many short calls a batch. Then its mean gap doubles with every 32 timed calls. */
const FULLY_TIMED = 128;
const MAX_GAP_BITS = 11;
const SHORT_MS = 1;

/** All that a plain call which is not timed puts on the stack. A whole `Call` takes several times as long to make. */
interface Slot {
  _site: Site | undefined;
  _path: Path;
  _timed: Call | undefined;
}

/** From 1 up to `height`. */
const stack: (Slot | undefined)[] = [];
export let height = 0;
let top: Slot | undefined;
let nowMs = 0;
let lastId = 0;
/** A generator of our own, since applications seed and mock `Math.random`. */
let seed = 1;

const tick = (): void => {
  const previousMs = nowMs;
  nowMs = readClock();
  if (top?._timed) top._timed._selfMs += nowMs - previousMs;
};

/** Calls above that height, whose exit probes died in a stack overflow, go too. */
const popFrom = (from: number): void => {
  while (height >= from) stack[height--] = undefined;
  top = stack[height];
};

// The build shortens every name that starts with an underscore.
export class Call implements FrameV1 {
  /** Absent for a relay. */
  _site: Site | undefined;
  _siteFlags: number;
  _path: Path;
  /** The nearest timed caller, and whichever of that and this call is charged for the time. */
  _owner: Call | undefined;
  _timed: Call | undefined;
  _parentId: number;
  _id = 0;
  _weight = 1;
  _rowFlags: number;
  /** The stack's height with this call on top, or 0 while it is suspended. */
  _height = 0;
  /** Reasons why the present is not self time spent waiting: running, and each pending callee. */
  _holds = 0;
  _startMs = 0;
  _selfMs = 0;
  _busyMs = 0;
  /** The part of the busy time that ran with no caller on the stack, and that the owner has not been told of. */
  _detachedMs = 0;
  _idleSinceMs = 0;
  /** Negative if the clock was not read, because the call below is charged as this one is. */
  _sliceStartMs = -1;
  _holdsOwner?: boolean;
  _yielded?: boolean;
  _following?: boolean;
  _left?: boolean;
  _ended?: boolean;

  constructor(site: Site | undefined, siteFlags: number) {
    this._site = site;
    this._siteFlags = siteFlags;
    // An async generator's body reports failure. Every other body reports success.
    this._rowFlags = siteFlags & SITE_ASYNC && siteFlags & SITE_GENERATOR ? 0 : ROW_ERROR;
    this._path = top?._path ?? root;
    this._owner = this._timed = top?._timed;
    this._parentId = this._owner?._id ?? 0;
    if (site) {
      this._path = childPath(this._path, site);
      if (site.gap) {
        site.gap--;
        site.untimed++;
      } else {
        seed = (seed * 48271) % 2147483647;
        const bits = site.marked || site.heat < FULLY_TIMED ? 0 : min((site.heat >> 5) - 3, MAX_GAP_BITS);
        this._weight = site.weight;
        site.gap = seed % 2 ** bits;
        site.weight = site.gap + 1;
        this._timed = this;
        this._id = ++lastId;
      }
    }
    this.resume();
    this._startMs = nowMs;
    this._selfMs = 0;
  }

  resume(): void {
    if (this._height || this._left) return;
    // Whoever asks a generator for its next value is the one who waits for it.
    if (this._yielded && top) this._owner = top._timed;
    this._yielded = false;
    this._sliceStartMs = -1;
    if (this._timed !== top?._timed) {
      tick();
      this._sliceStartMs = nowMs;
      this._timed?._hold(1);
    }
    this._height = ++height;
    top = stack[height] = this;
  }

  wait(): void {
    this._pop();
    if (this._id && !this._holdsOwner && !this._ended) {
      this._owner?._hold(1);
      this._holdsOwner = true;
    }
  }

  pause(): void {
    this._pop();
    this._yielded = true;
    this._releaseOwner();
  }

  leave(): void {
    this.wait();
    this._left = true;
  }

  result(value: unknown): unknown {
    this._rowFlags = 0;
    if (!this._site || this._siteFlags & SITE_GENERATOR) return value;
    let standIn = value;
    if (this._siteFlags & SITE_ASYNC) standIn = followResult(value, this);
    else if (this._siteFlags & SITE_SETTLE) standIn = deriveSettled(value, this);
    this._following = !is(standIn, value);
    if (!this._following) this._returned(value);
    return standIn;
  }

  close(): void {
    this._rowFlags = 0;
  }

  fail(): void {
    this._rowFlags = ROW_ERROR;
  }

  exit(): void {
    if (this._following) this.wait();
    else this.settle();
  }

  settle(failed?: boolean): void {
    const site = this._site;
    if (this._ended) return;
    if (failed) this.fail();
    if (this._height) this._pop();
    else tick();
    this._releaseOwner();
    this._left = this._ended = true;
    this._owner = undefined;
    if (!site) return;
    if (this._id) {
      this._hold(1);
      if (sampling && nowMs - this._startMs < SHORT_MS) site.heat++;
      addRow([
        this._path,
        this._rowFlags,
        this._id,
        this._parentId,
        toMicroseconds(this._startMs),
        toMicroseconds(nowMs - this._startMs),
        toMicroseconds(this._selfMs),
        toMicroseconds(this._busyMs),
        this._weight,
      ]);
    } else site.failed += this._rowFlags & ROW_ERROR;
    schedule();
  }

  same(value: unknown): unknown {
    return value;
  }

  hand(step: IteratorResult<unknown>): Iterable<unknown> {
    const single = new SingleYield(this);
    single.step = step;
    return single;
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

  /** The call returned a value that is not followed. */
  _returned(value: unknown): void {
    this._rowFlags = this._id && !(this._siteFlags & SITE_ASYNC) && isThenable(value) ? ROW_RETURNED_PROMISE : 0;
  }

  _hold(change: number): void {
    if (!this._holds) this._selfMs += nowMs - this._idleSinceMs;
    this._holds += change;
    this._idleSinceMs = nowMs;
  }

  _pop(): void {
    const timed = this._timed;
    if (!this._height) return;
    if (this._sliceStartMs >= 0) tick();
    popFrom(this._height);
    this._height = 0;
    if (timed && this._sliceStartMs >= 0) {
      timed._hold(-1);
      timed._busyMs += nowMs - this._sliceStartMs;
      if (!top?._timed) timed._detachedMs += nowMs - this._sliceStartMs;
    }
  }

  _releaseOwner(): void {
    const owner = this._owner;
    if (owner) {
      if (this._holdsOwner) owner._hold(-1);
      owner._busyMs += this._detachedMs;
      owner._detachedMs += this._detachedMs;
    }
    this._detachedMs = 0;
    this._holdsOwner = false;
  }
}

/** A token is the stack's height, doubled, with the bit that the emitted code clears. */
export const enterPlain = (site: Site, siteFlags: number): number => {
  if (!site.gap) return new Call(site, siteFlags)._height * 2 + 1;
  top = { _site: site, _path: childPath(top?._path ?? root, site), _timed: top?._timed };
  site.gap--;
  site.untimed++;
  stack[++height] = top;
  return height * 2 + 1;
};

export const exitPlain = (token: number, result?: unknown): void => {
  const slot = stack[token >> 1];
  if (slot instanceof Call) {
    if (!(token & 1)) slot._returned(result);
    slot.settle();
  } else if (slot) {
    popFrom(token >> 1);
    (slot._site as Site).failed += token & 1;
    schedule();
  }
};
