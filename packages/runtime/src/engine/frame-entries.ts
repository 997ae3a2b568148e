/** The entry probes that hand out frames. */
import { type Enter, SITE_ASYNC, SITE_RELAY } from '../contract.ts';
import { COUNT_DUE, COUNT_FIELDS, DROPPED, TOP } from '../layout.ts';
import { type Frame, takeFrame } from './frame.ts';
import { drawWeight } from './governor.ts';
import { childPath } from './paths.ts';
import { currentCallId, currentPath, LAST_SLOT, nextCallId } from './stack.ts';
import { counts, tops } from './start-up.ts';

const enterFrame = (site: number, flags: number, governed: boolean): Frame | 0 => {
  if (tops[TOP] >= LAST_SLOT) {
    counts[DROPPED]++;
    return 0;
  }
  const path = childPath(currentPath(), site);
  const frame = takeFrame();
  const untimedAt = site * COUNT_FIELDS;
  if (governed && counts[untimedAt] < counts[untimedAt + COUNT_DUE]) {
    frame.begin(site, flags, path, 0, currentCallId(), 0);
    counts[untimedAt]++;
  } else {
    frame.begin(site, flags, path, nextCallId(), currentCallId(), governed ? drawWeight(site) : 0);
  }
  return frame;
};

export function frameEntry(site: number, flags: number, governed: boolean): Enter {
  return () => enterFrame(site, flags, governed);
}

/** A relay stands on the stack for its caller, so it has nothing to do without one. */
export const enterRelay: Enter = () => {
  if (tops[TOP] === 0 || tops[TOP] >= LAST_SLOT) return 0;
  const frame = takeFrame();
  frame.begin(0, SITE_RELAY | SITE_ASYNC, currentPath(), 0, currentCallId(), 0);
  return frame;
};
