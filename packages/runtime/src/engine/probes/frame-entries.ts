/** The entry probes that give out frames. */
import { SITE_ASYNC, SITE_RELAY } from '@kronicler/config/site-flags';
import type { Enter } from '../../contract.ts';
import { COUNT_DUE, COUNT_FIELDS, DROPPED, TOP } from '../../shared-memory/layout.ts';
import { type Frame, takeFrame } from './frame.ts';
import { drawWeight } from './governor.ts';
import { childPath } from './paths.ts';
import { currentCallId, currentPath, LAST_SLOT, nextCallId } from './stack.ts';
import { counts, tops } from './start-up.ts';

/** Whether the governor wants the site's next call timed. */
export const isDue = (site: number): boolean => counts[site * COUNT_FIELDS] >= counts[site * COUNT_FIELDS + COUNT_DUE];

export const enterFrame = <Kind extends Frame>(
  frame: Kind,
  site: number,
  flags: number,
  governed: boolean,
  timed: boolean,
): Kind | 0 => {
  if (tops[TOP] >= LAST_SLOT) {
    counts[DROPPED]++;
    return 0;
  }
  const path = childPath(currentPath(), site);
  if (!timed) {
    frame.begin(site, flags, path, 0, currentCallId(), 0);
    counts[site * COUNT_FIELDS]++;
  } else {
    frame.begin(site, flags, path, nextCallId(), currentCallId(), governed ? drawWeight(site) : 0);
  }
  return frame;
};

export function frameEntry(site: number, flags: number, governed: boolean): Enter {
  return () => enterFrame(takeFrame(), site, flags, governed, !governed || isDue(site));
}

/** A relay stands on the stack for its caller, so it has nothing to do without one. */
export const enterRelay: Enter = () => {
  if (tops[TOP] === 0 || tops[TOP] >= LAST_SLOT) return 0;
  const frame = takeFrame();
  frame.begin(0, SITE_RELAY | SITE_ASYNC, currentPath(), 0, currentCallId(), 0);
  return frame;
};
