/**
 * Finds or starts the thread's one engine.
 *
 * The engine is embedded as text. So no bundler can lose the worker, minify or down-level the probes, or turn their
 * constants into variables, and a test runner's sandbox does not multiply it.
 *
 * This file runs among the application's built-ins, any of which may be patched, so it calls none of the language's.
 * An import cycle can call `loadEngine` before this module's top level has run, so it uses only what is hoisted.
 */

import { describeError, warn } from '@kronicler/config/warning';
import { engineSource, extrasSource, flusherSource, probesSource, realmSource } from '../embedded.generated.js';
import { type Engine, inertEngine } from '../engine-api.ts';
import type { OpenRealm, Realm } from '../realm-api.ts';
import { pendingEngine } from './pending-engine.ts';
import { snapshotBeingBuilt } from './snapshot.ts';
import { findRealm, findThreadWide } from './thread-wide.ts';

var engine: Engine | undefined;
var isOpening: boolean | undefined;
var failure: { error: unknown } | undefined;

function isHost(): boolean {
  return typeof globalThis.process?.getBuiltinModule === 'function';
}

function openRealm(): Realm | undefined {
  if (isOpening) return undefined;
  isOpening = true;
  try {
    if (findRealm()) return findRealm();
    const vm = process.getBuiltinModule('node:vm');
    const options = { __proto__: null, name: 'kronicler', filename: 'kronicler:realm' };
    const context = vm.createContext((vm.constants?.DONT_CONTEXTIFY ?? { __proto__: null }) as never, options);
    // In parentheses, a function is compiled in one pass.
    const program = `(function(...realmArguments){(function(){${realmSource()}\n})()})`;
    const open: OpenRealm = vm.runInContext(program, context, options);
    open(vm, context, probesSource(), engineSource(), extrasSource(), flusherSource());
    return findRealm();
  } catch (error) {
    failure = { error };
    return undefined;
  } finally {
    isOpening = false;
  }
}

/** The runtime's realm, unless nothing can be captured now. */
export function activeRealm(): Realm | undefined {
  if (!isHost() || snapshotBeingBuilt()) return undefined;
  // The usual ways to switch off need no realm to be understood.
  const flag = process.env.KRONICLER_ENABLED;
  const realm = flag === 'false' || flag === '0' || failure ? undefined : openRealm();
  return flag === undefined || realm?.isEnabled(process.env) ? realm : undefined;
}

/** Calls `use` now, or when the snapshot that is being built is restored. */
export function atStart(use: () => void): void {
  const snapshot = isHost() ? snapshotBeingBuilt() : undefined;
  if (snapshot) snapshot.addDeserializeCallback(use);
  else use();
}

// Opened before fake timers or `chdir` can change what it finds.
atStart(activeRealm);

export function realClock(): (() => bigint) | undefined {
  if (!isHost()) return undefined;
  // With Kronicler off there is no realm. Fake timers keep the real clock here.
  const hrtime: NodeJS.HRTime & { clock?: { _hrtime?: NodeJS.HRTime } } = process.hrtime;
  return findRealm()?.clock ?? (hrtime.clock?._hrtime ?? hrtime).bigint;
}

/** Whether a captured call would start the engine, now or in a process that is restored from this one. */
export function isActive(): boolean {
  return isHost() && (snapshotBeingBuilt() !== undefined || activeRealm() !== undefined);
}

/** The engine, if a captured call has started one. */
export function runningEngine(): Engine | undefined {
  return findRealm() && findThreadWide('engine');
}

function readyEngine(): Engine | undefined {
  if (engine || isOpening || (isHost() && snapshotBeingBuilt())) return engine;
  const realm = activeRealm();
  if (failure) warn(`cannot start (${describeError(failure.error)}). Nothing is captured.`);
  engine = realm ? realm.engine(process.env) : inertEngine();
  return engine;
}

export function loadEngine(): Engine {
  return engine ?? readyEngine() ?? pendingEngine(readyEngine, atStart);
}
