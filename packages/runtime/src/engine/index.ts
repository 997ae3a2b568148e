/** The engine: all that runs on an application thread. It is embedded as text, and evaluated once in a thread. */
import { type Enter, SITE_FRAMED, SITE_MARKED, SITE_RELAY } from '../contract.ts';
import { governedEntry, timedEntry } from './calls.ts';
import { enterRelay, frameEntry } from './frame-entries.ts';
import { start } from './lifetime.ts';
import { registerSite } from './sites.ts';
import { settings } from './start-up.ts';

export { exit } from './calls.ts';
export { flushThread as flush } from './drain.ts';
export { beginRequest, requestSite } from './request-call.ts';

export function site(file: string, name: string, line: number, flags: number): Enter {
  if (flags & SITE_RELAY) return enterRelay;
  const id = registerSite(file, name, line, flags);
  if (id === 0) return () => 0;
  const governed = settings.sampling && !(flags & SITE_MARKED);
  if (flags & SITE_FRAMED) return frameEntry(id, flags, governed);
  return governed ? governedEntry(id) : timedEntry(id);
}

start();
