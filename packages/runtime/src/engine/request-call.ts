/** A request, as a frame that middleware drives. */
import { SITE_ASYNC, SITE_MARKED, SITE_RELAY } from '@kronicler/config/site-flags';
import type { RequestCall } from '../requests.ts';
import { DROPPED, MAX_PATH_DEPTH, TOP } from '../shared-memory/layout.ts';
import { running } from './probes/calls.ts';
import { type Frame, takeFrame } from './probes/frame.ts';
import { childPath } from './probes/paths.ts';
import { currentCallId, currentPath, LAST_SLOT, nextCallId } from './probes/stack.ts';
import { counts, stackWords, tops } from './probes/start-up.ts';
import { registerSite } from './sites.ts';

const REQUEST_FLAGS = SITE_ASYNC | SITE_MARKED;

/** Whether the running frame is one of `frame`'s callees, as a captured middleware is when it calls `next`. */
function runsUnder(frame: Frame): boolean {
  let callee = running.frame as Frame | null;
  for (let depth = 0; callee !== null && depth < MAX_PATH_DEPTH; depth++) {
    if (callee.owner === null || callee.owner.id !== callee.ownerId) return false;
    if (callee.owner === frame) return true;
    callee = callee.owner;
  }
  return false;
}

class Request implements RequestCall {
  /** Null once the row is written, since frames are reused. */
  private frame: Frame | null;
  private readonly callerPath: number;
  private readonly id: number;
  private path: number;
  /** The frame is on the stack from its beginning, for the first `enter` to claim. */
  private fresh = true;
  private ending = false;
  private failed = false;

  constructor(site: number) {
    this.callerPath = currentPath();
    this.path = childPath(this.callerPath, site);
    this.id = nextCallId();
    this.frame = takeFrame();
    this.frame.begin(site, REQUEST_FLAGS, this.path, this.id, currentCallId(), 0);
  }

  enter(): Frame | null {
    const frame = this.frame;
    if (frame === null) return this.enterEnded();
    if (this.fresh) this.fresh = false;
    else if (frame.slot !== 0 || runsUnder(frame)) return null;
    else frame.resume();
    return frame;
  }

  leave(frame: Frame): void {
    if (frame !== this.frame) {
      frame.exit();
      return;
    }
    frame.wait();
    if (this.ending) this.end(this.failed);
  }

  rename(site: number): void {
    this.path = childPath(this.callerPath, site);
    const frame = this.frame;
    if (frame === null) return;
    frame.site = site;
    frame.path = this.path;
    if (frame.slot !== 0) stackWords[frame.slot] = ~this.path;
  }

  end(failed: boolean): void {
    const frame = this.frame;
    if (frame === null) return;
    if (frame.slot !== 0) {
      // Ending it here would cut short the calls above it.
      this.ending = true;
      this.failed ||= failed;
      return;
    }
    this.frame = null;
    frame.close();
    frame.settle(failed);
  }

  /** Work that goes on after the response, or after the client has left, still has the request for its caller. */
  private enterEnded(): Frame | null {
    if (tops[TOP] >= LAST_SLOT || currentCallId() === this.id) return null;
    const relay = takeFrame();
    relay.begin(0, SITE_RELAY | SITE_ASYNC, this.path, 0, this.id, 0);
    return relay;
  }
}

export function requestSite(name: string): number {
  return registerSite('', name, 0, REQUEST_FLAGS);
}

export function beginRequest(site: number): RequestCall | null {
  if (site !== 0 && tops[TOP] < LAST_SLOT) return new Request(site);
  counts[DROPPED]++;
  return null;
}
