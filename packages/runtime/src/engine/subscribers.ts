/** Hands ended calls to code on this thread. It reads the ring behind the probes, with a position of its own. */
import { clearInterval, setInterval } from 'node:timers';
import { CALL_ID_LIMIT, ROW_ERROR, type RowBatch, type RowDetails, type Site } from '@kronicler/store/rows';
import type { Call, Subscribed, Subscriber } from '../engine-api.ts';
import { createRecordReader } from '../flusher/records.ts';
import { createWallClock, type WallClock } from '../flusher/wall-clock.ts';
import { BATCH_RECORDS, DIVERTED, FLUSH_INTERVAL_MS, HEAD, RING_RECORDS } from '../shared-memory/layout.ts';
import { readSite } from '../shared-memory/site-text.ts';
import { reportHook } from './details/hooks.ts';
import { flushNow, hasHeadroom } from './flushing.ts';
import { originNs } from './probes/clock.ts';
import { suspendSampling } from './probes/governor.ts';
import { parentOf, siteOfPath } from './probes/paths.ts';
import { ringWatcher } from './probes/ring.ts';
import { nextCallId } from './probes/stack.ts';
import { control, memory, surroundings } from './probes/start-up.ts';

const SCAN_ROWS = 4096;
/** Calls that subscribers made are remembered by their ids, for this many deliveries. */
const REMEMBERED_DELIVERIES = 16;

interface Subscription {
  subscriber: Subscriber;
  takenSites: Map<number, boolean>;
  pending: Call[];
  missed: number;
}

const subscriptions = new Set<Subscription>();
const sites = new Map<number, Site>();
const namesOfPaths = new Map<number, readonly string[]>();
const ownCalls: { after: number; count: number }[] = [];
let scanner: { read(head: number): void; timer: NodeJS.Timeout } | undefined;
let cursor = 0;
let delivering = false;

const { objectPrototype, arrayPrototype } = surroundings.application;

/** Gives plain data the prototypes of the application's realm, after which this realm calls none of its methods. */
function forApplication<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  for (const inner of Object.values(value)) forApplication(inner);
  return Object.setPrototypeOf(value, Array.isArray(value) ? arrayPrototype : objectPrototype);
}

function describeSite(site: number): Site {
  if (!sites.has(site)) sites.set(site, readSite(memory, site));
  return sites.get(site) as Site;
}

function namesOf(path: number): readonly string[] {
  let names = namesOfPaths.get(path);
  if (!names) {
    const found: string[] = [];
    for (let above = path; above !== 0; above = parentOf(above)) found.unshift(describeSite(siteOfPath(above)).name);
    names = Object.freeze(forApplication(found));
    namesOfPaths.set(path, names);
  }
  return names;
}

function takes({ subscriber, takenSites }: Subscription, site: number): boolean {
  if (!takenSites.has(site)) takenSites.set(site, subscriber.takes(describeSite(site).name, describeSite(site).file));
  return takenSites.get(site) === true;
}

/** A subscriber that heard of its own calls could make two for each, without end. */
function isOwnCall(id: number): boolean {
  return ownCalls.some(({ after, count }) => ((id - after - 1) & (CALL_ID_LIMIT - 1)) < count);
}

function offer(rows: RowBatch, details: Map<number, RowDetails>, wall: WallClock): void {
  const anchorNs = wall.anchorNs();
  for (const subscription of subscriptions) {
    const { subscriber, pending } = subscription;
    for (let row = 0; row < rows.count; row++) {
      const failed = (rows.flags[row] & ROW_ERROR) !== 0;
      if (rows.durationNs[row] < subscriber.minNs || (subscriber.errorsOnly && !failed)) continue;
      const site = siteOfPath(rows.path[row]);
      if (!takes(subscription, site) || isOwnCall(rows.id[row])) continue;
      if (pending.length >= subscriber.maxPending) {
        subscription.missed++;
        continue;
      }
      // A literal that starts with a spread took ten times as long to make.
      const { name, file, line } = describeSite(site);
      pending.push({
        __proto__: objectPrototype,
        name,
        file,
        line,
        id: rows.id[row],
        parentId: rows.parentId[row],
        path: namesOf(rows.path[row]),
        startNs: anchorNs + BigInt(rows.startNs[row]),
        totalNs: rows.durationNs[row],
        selfNs: rows.selfNs[row],
        busyNs: rows.busyNs[row],
        weight: rows.weight[row],
        failed,
        ...details.get(row),
      } as Call);
    }
  }
}

function startScanner(): NonNullable<typeof scanner> {
  const words = (): Uint32Array => new Uint32Array(SCAN_ROWS);
  const doubles = (): Float64Array => new Float64Array(SCAN_ROWS);
  const times = { startNs: doubles(), durationNs: doubles(), selfNs: doubles(), busyNs: doubles() };
  const ids = { path: words(), id: words(), parentId: words() };
  const rows: RowBatch = { count: 0, flags: new Uint8Array(SCAN_ROWS), weight: words(), ...ids, ...times };
  const details = new Map<number, RowDetails>();
  const copy = createRecordReader(memory, rows, (row, found) => details.set(row, forApplication(found)));
  const wall = createWallClock(surroundings.clock, originNs);
  cursor = control[HEAD];
  return {
    read(head) {
      while (cursor !== head) {
        cursor = copy(cursor, head);
        offer(rows, details, wall);
        rows.count = 0;
        details.clear();
      }
    },
    timer: setInterval(deliver, FLUSH_INTERVAL_MS).unref(),
  };
}

function scan(): void {
  const behind = (control[HEAD] - cursor) | 0;
  if (behind <= RING_RECORDS) return void scanner?.read(control[HEAD]);
  // Overwritten, while there was too little stack to read them.
  for (const subscription of subscriptions) subscription.missed += behind;
  cursor = control[HEAD];
}

function deliverTo(subscription: Subscription): void {
  const { pending, missed } = subscription;
  if (pending.length === 0 && missed === 0) return;
  subscription.pending = [];
  subscription.missed = 0;
  const report = (error: unknown): unknown => reportHook('An onCapture listener', error);
  const after = nextCallId();
  try {
    const returned: unknown = subscription.subscriber.deliver(Object.setPrototypeOf(pending, arrayPrototype), missed);
    if (returned !== undefined) (async () => returned)().catch(report);
  } catch (error) {
    report(error);
  }
  const count = (nextCallId() - after - 1) & (CALL_ID_LIMIT - 1);
  if (count > 0 && ownCalls.push({ after, count }) > REMEMBERED_DELIVERIES) ownCalls.shift();
}

export function deliver(): void {
  if (!scanner || delivering) return;
  delivering = true;
  try {
    scan();
    for (const subscription of subscriptions) deliverTo(subscription);
  } finally {
    delivering = false;
  }
}

/** The flusher passes over what is written between the two calls. */
function divert(on: boolean): void {
  if (on) suspendSampling(true);
  flushNow();
  Atomics.store(control, DIVERTED, Number(on));
  if (!on) suspendSampling(false);
}

export function subscribe(subscriber: Subscriber): Subscribed {
  if (subscriber.exclusive) divert(true);
  if (scanner) scan();
  scanner ??= startScanner();
  ringWatcher.check = () => {
    if (((control[HEAD] - cursor) | 0) >= BATCH_RECORDS && hasHeadroom()) scan();
  };
  const subscription: Subscription = { subscriber, takenSites: new Map(), pending: [], missed: 0 };
  subscriptions.add(subscription);

  function catchUp(): void {
    if (!subscriptions.has(subscription)) return;
    scan();
    deliverTo(subscription);
  }
  function end(): void {
    if (!subscriptions.has(subscription)) return;
    scan();
    subscriptions.delete(subscription);
    if (subscriptions.size === 0) {
      clearInterval(scanner?.timer);
      scanner = ringWatcher.check = undefined;
    }
    if (subscriber.exclusive) divert(false);
    deliverTo(subscription);
  }
  return { catchUp, end };
}
