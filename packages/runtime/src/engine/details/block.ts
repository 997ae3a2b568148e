/**
 * The frame of a span. It has no probes of its own: it is suspended and resumed with the frame that it was opened in,
 * and otherwise leaves the stack when the code that opened it returns or awaits.
 */

import { SITE_MARKED } from '@kronicler/config/site-flags';
import { ROW_UNFINISHED } from '@kronicler/store/rows';
import type { BlockFrame } from '../../engine-api.ts';
import { LINKED_TOP, MAX_MARKS, MAX_NAME_LENGTH, SLOT_WORDS, TOP } from '../../shared-memory/layout.ts';
import type { SiteOptions } from '../../site-options.ts';
import { running } from '../probes/calls.ts';
import { now, readClock } from '../probes/clock.ts';
import type { Frame } from '../probes/frame.ts';
import { enterFrame } from '../probes/frame-entries.ts';
import { currentCallId, currentPath } from '../probes/stack.ts';
import { tops } from '../probes/start-up.ts';
import { DetailedFrame } from './detailed-frame.ts';
import { optionsForCall } from './entries.ts';
import { registerManualSite } from './manual-sites.ts';
import { maskName } from './secrets.ts';

const NO_OPTIONS: SiteOptions = {};

class Block extends DetailedFrame implements BlockFrame {
  mark(name: string): void {
    readClock();
    this.details.marks ??= [];
    if (this.details.marks.length >= MAX_MARKS) return;
    this.details.marks.push({ name: maskName(name.slice(0, MAX_NAME_LENGTH)), atNs: now[0] - this.startNs });
  }

  override resume(): void {
    super.resume();
    scheduleSweep();
  }

  resumeAlone(): void {
    if (this.owner?.carried === this) this.owner.carried = null;
    this.resume();
  }

  /** The call under it is suspending or returning. */
  override abort(flags: number): void {
    if (flags & ROW_UNFINISHED && this.id !== 0) return void super.abort(flags);
    const host = this.below;
    const carried = this.ended ? this.carried : this;
    if (host !== null && host.slot === this.slot - SLOT_WORDS) host.carried = carried;
    this.wait();
  }

  override settle(failed: boolean, outcome?: unknown): void {
    this.rowFlags = 0;
    if (this.slot !== 0 && !findOnTop((block) => block === this)) this.stepAside();
    const wasRunning = this.slot !== 0;
    super.settle(failed, outcome);
    // Blocks that were opened after it are still open.
    if (wasRunning) (this.carried as Block | null)?.resumeAlone();
  }

  /** It is ending inside one of its callees. An empty block takes its slot, and passes later callees to its caller. */
  private stepAside(): void {
    const [top, linkedTop, innermost] = [tops[TOP], tops[LINKED_TOP], running.frame as Frame];
    tops[TOP] = this.slot;
    this.wait();
    const empty = new Block(NO_OPTIONS, []);
    empty.begin(0, 0, currentPath(), 0, currentCallId(), 0);
    empty.left = empty.ended = true;
    tops[TOP] = top;
    tops[LINKED_TOP] = linkedTop;
    running.frame = innermost === this ? empty : innermost;
    for (let frame: Frame | null = innermost; frame !== null; frame = frame.below) {
      if (frame.below === this) frame.below = empty;
    }
  }
}

/** Searches the blocks that have nothing but blocks above them. */
function findOnTop(matches: (block: Block) => boolean): Block | undefined {
  let slot = tops[TOP];
  for (let frame = running.frame; frame instanceof Block && frame.slot === slot; frame = frame.below) {
    if (matches(frame)) return frame;
    slot -= SLOT_WORDS;
  }
  return undefined;
}

const settled = (async () => {})();
const { then } = settled;
let sweepScheduled = false;

/** Code with no probes can await with a block still on the stack. It comes off in the next microtask. */
function scheduleSweep(): void {
  if (sweepScheduled) return;
  sweepScheduled = true;
  then.call(settled, () => {
    sweepScheduled = false;
    while (running.frame instanceof Block && running.frame.slot === tops[TOP]) running.frame.wait();
  });
}

export function openBlock(name: string, own?: SiteOptions, unsure = false): BlockFrame | 0 {
  const site = registerManualSite(name);
  const options = site !== 0 && (own ? optionsForCall(site, { ...own }) : NO_OPTIONS);
  if (!options) return 0;
  if (unsure) findOnTop((block) => block.site === site)?.wait();
  scheduleSweep();
  return enterFrame(new Block(options, []), site, SITE_MARKED, false, true);
}
