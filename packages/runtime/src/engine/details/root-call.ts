/** A call that was timed by other means, such as a stopwatch. It has no caller. */
import type { RowDetails } from '@kronicler/store/rows';
import type { Mark } from '../../engine-api.ts';
import { MAX_MARKS, MAX_NAME_LENGTH } from '../../shared-memory/layout.ts';
import { now, readClock } from '../probes/clock.ts';
import { drainIfExiting } from '../probes/drain.ts';
import { Frame } from '../probes/frame.ts';
import { childPath } from '../probes/paths.ts';
import { nextCallId } from '../probes/stack.ts';
import { writeDetails } from './details-record.ts';
import { registerManualSite } from './manual-sites.ts';
import { maskName } from './secrets.ts';

class RootCall extends Frame {
  store(site: number, startedAgoNs: number, durationNs: number, details: RowDetails): void {
    this.path = childPath(0, site);
    this.id = nextCallId();
    readClock();
    this.startNs = now[0] - startedAgoNs;
    this.selfNs = this.busyNs = durationNs;
    this.holds = 1;
    now[0] = this.startNs + durationNs;
    if (writeDetails(this.id, details)) this.record();
  }
}

const stored = (mark: Mark): Mark => ({ ...mark, name: maskName(mark.name.slice(0, MAX_NAME_LENGTH)) });

export function record(name: string, startedAgoNs: number, durationNs: number, marks: readonly Mark[]): void {
  const details =
    marks.length > 0
      ? { marks: Array.from({ length: Math.min(marks.length, MAX_MARKS) }, (_, at) => stored(marks[at])) }
      : {};
  const site = registerManualSite(name);
  if (site !== 0) new RootCall().store(site, startedAgoNs, durationNs, details);
  drainIfExiting();
}
