import { isActive, realClock, runningEngine } from './engine-loader.ts';
import { heartbeatTable, otherThreadsFlushed } from './threads.ts';

const clock = realClock();
const active = isActive();
const timers = active ? { ...process.getBuiltinModule('node:timers') } : undefined;
// Made now, so that threads started before this one's first captured call inherit it.
if (active) heartbeatTable();

/** Resolves once every call that has ended in this process can be read from the store. It never rejects. */
export async function flush(): Promise<void> {
  if (!clock || !timers) return;
  const sleep = (ms: number): Promise<void> => new Promise((resolve) => timers.setTimeout(resolve, ms));
  await Promise.all([runningEngine()?.flush(), otherThreadsFlushed(clock, sleep)]);
}
