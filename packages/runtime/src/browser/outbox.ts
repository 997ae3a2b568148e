/** Rows that wait to be sent, and their sending. */
import { type Path, type Site, sites } from './sites.ts';
import type { Batch, WirePath, WireRow, WireSite } from './wire.ts';

/** The Vite plugin declares this in front of the built file. */
declare const KRONICLER_TARGET: [endpoint: string, service: string, release: string, sampling: boolean, isUrl: boolean];
declare const document: { hidden: boolean };
declare const navigator: { sendBeacon?(url: string, body: string): boolean };

const MAX_ROWS = 8192;
/** One busy site cannot crowd out the rest. */
const MAX_ROWS_OF_SITE = 4096;
const INTERVAL_MS = 1000;
const MAX_INTERVAL_MS = 60_000;
/** Half of what a browser lets a page send as it closes. The rest is the application's. */
const MAX_BEACON_LENGTH = 32_768;

// Taken at load, before fake timers or a wrapper that is itself captured can replace them.
const { fetch, setTimeout, queueMicrotask, performance, crypto } = globalThis;
const { stringify } = JSON;
export const { min, round }: Math = Math;
/** Absent from worklets, as all of the above are. Nothing is recorded there. */
export const listen: EventTarget['addEventListener'] | undefined = (globalThis as Partial<EventTarget>)
  .addEventListener;
export const readClock: () => number = performance?.now.bind(performance);
const [endpoint, service, release] = KRONICLER_TARGET;
export const sampling: boolean = KRONICLER_TARGET[3];
const page = crypto?.getRandomValues(new Uint32Array(2)).join();

let waiting: [Path, ...number[]][] = [];
let dropped = 0;
let intervalMs = INTERVAL_MS;
/** A timer is set, or a request is under way. So a slow endpoint holds one batch at most. */
let busy = false;
let changed = false;
/** The page is going away, and timers will not fire. */
let leaving = false;
/** Whether batches take cookies to another origin. Unknown at first, and again after a failure. */
let credentials: 'include' | 'same-origin' | undefined;

export const toMicroseconds = (ms: number): number => round(ms * 1000);

/** A batch of the last `count` rows, which are the outermost. The others are counted as drops. */
const encode = (count: number): string => {
  const ids = new Map<Site | Path, number>();
  const wireSites: WireSite[] = [];
  const paths: WirePath[] = [];
  const siteId = (site: Site): number => {
    if (!ids.has(site)) {
      ids.set(site, wireSites.push([site.file, site.name, site.line, site.marked, site.untimed, site.failed]));
    }
    return ids.get(site) as number;
  };
  const pathId = (path?: Path): number => {
    if (!path?.site) return 0;
    if (!ids.has(path)) ids.set(path, paths.push([pathId(path.parent), siteId(path.site), path.flags]));
    return ids.get(path) as number;
  };
  for (const site of Object.values(sites)) if (site.untimed + site.failed) siteId(site);
  return stringify({
    v: 1,
    service,
    release,
    page,
    nowUs: toMicroseconds(readClock()),
    dropped: dropped + waiting.length - count,
    rows: waiting.slice(waiting.length - count).map(([path, ...figures]) => [pathId(path), ...figures] as WireRow),
    sites: wireSites,
    paths,
  } satisfies Batch);
};

/** Forgets what a batch has taken. Gives the number of calls that are lost if it does not arrive. */
const clear = (): number => {
  let calls = dropped + waiting.length;
  for (const site of Object.values(sites)) {
    calls += site.untimed;
    site.untimed = site.failed = site.rows = site.heat = site.gap = 0;
    site.weight = 1;
  }
  waiting = [];
  dropped = 0;
  changed = false;
  return calls;
};

const post = (body: string): Promise<Response> => fetch(endpoint, { method: 'POST', body, credentials });

const send = async (): Promise<void> => {
  if (changed) {
    let calls = 0;
    // Encoding calls methods that a page may have broken. The rows then wait for the next attempt.
    try {
      const body = encode(waiting.length);
      calls = clear();
      if (KRONICLER_TARGET[4] && !credentials) {
        // Where CORS forbids cookies, a batch that has them is stored and yet seems to fail. So an empty one tries first.
        credentials = 'include';
        await post(encode(0)).catch(() => (credentials = 'same-origin'));
      }
      if (!(await post(body)).ok) throw 0;
      intervalMs = INTERVAL_MS;
    } catch {
      credentials = undefined;
      dropped += calls;
      changed = true;
      intervalMs = min(intervalMs * 2, MAX_INTERVAL_MS);
    }
  }
  busy = false;
  if (changed) schedule();
};

const sendBeacon = (): void => {
  if (!changed) return;
  let count = waiting.length;
  try {
    let body = encode(count);
    while (body.length > MAX_BEACON_LENGTH && count) {
      count = (count * 0.75) | 0;
      body = encode(count);
    }
    if (navigator.sendBeacon?.(endpoint, body)) clear();
  } catch {
    // As in `send`.
  }
};

/** Notes that there is something to send. */
export const schedule = (): void => {
  if (leaving && !changed) queueMicrotask(sendBeacon);
  changed = true;
  if (!busy) setTimeout(send, intervalMs);
  busy = true;
};

export const addRow = (row: [Path, ...number[]]): void => {
  if (waiting.length < MAX_ROWS && (row[0].site as Site).rows++ < MAX_ROWS_OF_SITE) waiting[waiting.length] = row;
  else dropped++;
};

listen?.('visibilitychange', () => document.hidden && sendBeacon());
listen?.('pagehide', () => {
  leaving = true;
  sendBeacon();
});
listen?.('pageshow', () => {
  leaving = false;
});
