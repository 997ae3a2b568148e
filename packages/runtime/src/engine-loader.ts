/**
 * Finds or starts the thread's one engine.
 *
 * The engine is embedded as text and evaluated in the thread's own realm. So no bundler can lose the worker, minify or
 * down-level the probes, or turn their constants into variables, and a test runner's sandbox does not multiply it.
 *
 * An import cycle can call `loadEngine` before this module's top level has run, so it uses only what is hoisted.
 */
import { isEnabled } from '@kronicler/config/environment';
import { engineSource, flusherSource } from './embedded.generated.js';
import { type Engine, inertEngine } from './engine-api.ts';
import { requireHeadroom } from './headroom.ts';
import type { Surroundings } from './surroundings.ts';
import { findThreadWide, threadWide } from './thread-wide.ts';
import { describeError, warn } from './warning.ts';

type Start = Pick<Surroundings, 'clock' | 'cwd'>;

/** Taken at load, before fake timers or `chdir` can change them. */
var atLoad: Start | undefined = /* @__PURE__ */ takeStart();
var engine: Engine | undefined;

function takeStart(): Start | undefined {
  const host = globalThis.process;
  if (typeof host?.getBuiltinModule !== 'function') return undefined;
  // Fake timers that came first keep the real clock here.
  const hrtime: NodeJS.HRTime & { clock?: { _hrtime?: NodeJS.HRTime } } = host.hrtime;
  const clock = (hrtime.clock?._hrtime ?? hrtime).bigint;
  try {
    return { clock, cwd: host.cwd() };
  } catch {
    return { clock, cwd: '/' };
  }
}

export function realClock(): (() => bigint) | undefined {
  return (atLoad ?? takeStart())?.clock;
}

/** Whether a captured call would start the engine. */
export function isActive(): boolean {
  return realClock() !== undefined && isEnabled(process.env);
}

function evaluate(name: string, source: string, surroundings?: Surroundings): unknown {
  const exported = {};
  const parameters = ['exports', 'require', 'engineSurroundings'];
  const program = process.getBuiltinModule('node:vm').compileFunction(source, parameters, { filename: name });
  program(exported, (id: string) => process.getBuiltinModule(id), surroundings);
  return exported;
}

function startEngine(start: Start): Engine {
  // With too little stack left this throws, as the call was about to, before anything is half started.
  requireHeadroom();
  try {
    return evaluate('kronicler:engine', engineSource(), {
      ...start,
      environment: process.env,
      flusherSource,
      loadFlusher: () => evaluate('kronicler:flusher', flusherSource()),
    }) as Engine;
  } catch (error) {
    warn(`cannot start (${describeError(error)}). Nothing is captured.`);
    return inertEngine();
  }
}

/** The engine, if a captured call has started one. */
export function runningEngine(): Engine | undefined {
  return findThreadWide('engine');
}

export function loadEngine(): Engine {
  if (engine) return engine;
  const start = atLoad ?? takeStart();
  if (!start || !isEnabled(process.env)) engine = inertEngine();
  else engine = threadWide('engine', () => startEngine(start));
  return engine;
}
