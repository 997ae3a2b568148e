/** The engine: all that runs on an application thread. It is embedded as text, and evaluated once in a thread. */
import { SITE_FRAMED, SITE_MARKED, SITE_OPTIONS, SITE_RELAY } from '@kronicler/config/site-flags';
import type { Enter } from '../contract.ts';
import type { Checkpoint, Engine, ManualFrame } from '../engine-api.ts';
import { runId } from '../run-id.ts';
import { TOP } from '../shared-memory/layout.ts';
import type * as Extras from './extras.ts';
import { flushNow, flushThread } from './flushing.ts';
import { start } from './lifetime.ts';
import { governedEntry, running, timedEntry } from './probes/calls.ts';
import { originNs } from './probes/clock.ts';
import type { Frame } from './probes/frame.ts';
import { enterRelay, frameEntry } from './probes/frame-entries.ts';
import { memory, settings, surroundings, tops } from './probes/start-up.ts';
import { dropCall, registerSite } from './sites.ts';

// The extras reach the state of these two modules through this one.
export * from './flushing.ts';
export { exit } from './probes/calls.ts';
export { beginRequest, requestSite } from './request-call.ts';
export * from './sites.ts';

let loaded: typeof Extras | undefined;
const extras = (): typeof Extras => (loaded ??= surroundings.loadExtras() as typeof Extras);
const deliver = (): void => loaded?.deliver();

export const openBlock: Engine['openBlock'] = (name, options, unsure) => extras().openBlock(name, options, unsure);
export const record: Engine['record'] = (...call) => extras().record(...call);
export const subscribe: Engine['subscribe'] = (subscriber) => extras().subscribe(subscriber);
export const enabled = true;

export function site(file: string, name: string, line: number, flags: number, options: object = {}): Enter {
  if (flags & SITE_RELAY) return enterRelay;
  const id = registerSite(file, name, line, flags);
  if (id === 0) return dropCall;
  const governed = settings.sampling && !(flags & SITE_MARKED);
  if (flags & SITE_OPTIONS) return extras().detailedEntry(id, flags, governed, { ...options });
  if (flags & SITE_FRAMED) return frameEntry(id, flags, governed);
  return governed ? governedEntry(id) : timedEntry(id);
}

export function flush(): Promise<void> {
  deliver();
  return flushThread();
}

export function checkpoint(): Checkpoint {
  flushNow();
  return { dir: settings.dir, run: runId(), nowNs: Atomics.load(memory.anchorNs, 0) + surroundings.clock() - originNs };
}

export function innermost(): ManualFrame | boolean {
  return running.frame?.slot === tops[TOP] ? (running.frame as Frame) : tops[TOP] !== 0;
}

start(deliver);
