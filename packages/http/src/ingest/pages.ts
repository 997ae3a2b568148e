/** Puts the calls of many pages on one clock, and their ids in one series. Only recent pages are remembered. */
import { CALL_ID_LIMIT, IDS_IN_RANGE } from '@kronicler/store/rows';

const MAX_REMEMBERED = 2 ** 15;
/** A page's clock stops while its device sleeps. */
const MAX_DRIFT_MS = 5000;

/** A map that forgets what has gone unused for longest. */
class Recent {
  private young = new Map<string, number>();
  private old = new Map<string, number>();

  get(key: string): number | undefined {
    const value = this.young.get(key);
    if (value !== undefined) return value;
    const older = this.old.get(key);
    if (older !== undefined) this.set(key, older);
    return older;
  }

  set(key: string, value: number): void {
    if (this.young.size >= MAX_REMEMBERED) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, value);
  }
}

export class Pages {
  private readonly origins = new Recent();
  private readonly ranges = new Recent();
  private lastRange = 0;

  /** When the page's clock read 0, by this machine's clock: a visitor's own may be years out. */
  originMs(page: string, nowUs: number, receivedMs: number): number {
    const seen = Math.floor(receivedMs - nowUs / 1000);
    const known = this.origins.get(page);
    if (known !== undefined && Math.abs(known - seen) < MAX_DRIFT_MS) return known;
    this.origins.set(page, seen);
    return seen;
  }

  callId(page: string, id: number): number {
    if (id === 0) return 0;
    const key = `${Math.floor(id / IDS_IN_RANGE)} ${page}`;
    let range = this.ranges.get(key);
    if (range === undefined) {
      this.lastRange = (this.lastRange % (CALL_ID_LIMIT / IDS_IN_RANGE - 1)) + 1;
      range = this.lastRange;
      this.ranges.set(key, range);
    }
    return range * IDS_IN_RANGE + (id % IDS_IN_RANGE);
  }
}
