/**
 * The program of the runtime's own realm, whose built-ins the application cannot patch. It is embedded as text, and
 * evaluated once in a thread, when the first copy of the runtime loads.
 */
import { type Environment, isEnabled } from '@kronicler/config/environment';
import { describeError, warn } from '@kronicler/config/warning';
import { type Engine, inertEngine } from '../engine-api.ts';
import { requireHeadroom } from '../loading/headroom.ts';
import { findThreadWide, realmKey, threadWide } from '../loading/thread-wide.ts';
import type { Realm } from '../realm-api.ts';
import { heartbeatTable, otherThreadsFlushed } from '../shared-memory/threads.ts';
import { detached } from './detached.ts';
import { vm } from './host.ts';
import './modules.ts';
import { unpatched } from './patches.ts';
import { startEngine } from './start-engine.ts';
import { inheritedStoreDir, passOnStartFolder } from './start-folder.ts';
import { clock, sleep } from './time.ts';

// Made now, so that threads started before this one's first captured call inherit it.
const heartbeats = heartbeatTable();

let isStarting = false;

function start(environment: Environment): Engine {
  // With too little stack left this throws, as the call was about to, before anything is half started.
  requireHeadroom();
  isStarting = true;
  try {
    return unpatched(() => {
      passOnStartFolder();
      return detached(() => startEngine(environment));
    });
  } catch (error) {
    warn(`cannot start (${describeError(error)}). Nothing is captured.`);
    return inertEngine();
  } finally {
    isStarting = false;
  }
}

const realm: Realm = {
  globals: globalThis,
  clock,
  isEnabled,
  inheritedStoreDir,
  passOnStartFolder,
  engine: (environment) => (isStarting ? undefined : threadWide('engine', () => start(environment))),
  async flush() {
    await Promise.all([findThreadWide<Engine>('engine')?.flush(), otherThreadsFlushed(heartbeats, clock, sleep)]);
  },
};

Object.defineProperty(vm, realmKey(), { value: realm });
