/**
 * Finds or starts the thread's one engine.
 *
 * The engine is embedded as text and evaluated in the thread's own realm. So no bundler can lose the worker, minify or
 * down-level the probes, or turn their constants into variables, and a test runner's sandbox does not multiply it.
 *
 * An import cycle can call `loadEngine` before this module's top level has run, so it uses only what is hoisted.
 */
import { isEnabled } from '@kronicler/config/environment';
import type { ContractV1 } from './contract.ts';
import { engineSource, flusherSource } from './embedded.generated.js';
import type { Surroundings } from './surroundings.ts';
import { describeError, warn } from './warning.ts';

export interface Engine extends ContractV1 {
  flush(): Promise<void>;
}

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

/** A built-in module is the same object in every realm and every copy of the runtime, which `globalThis` is not. */
function registry(): Record<symbol, Engine | undefined> {
  return process.getBuiltinModule('node:vm') as unknown as Record<symbol, Engine | undefined>;
}

function evaluate(name: string, source: string, surroundings?: Surroundings): unknown {
  const exported = {};
  const parameters = ['exports', 'require', 'engineSurroundings'];
  const program = process.getBuiltinModule('node:vm').compileFunction(source, parameters, { filename: name });
  program(exported, (id: string) => process.getBuiltinModule(id), surroundings);
  return exported;
}

function inertEngine(): Engine {
  const uncaptured = (): number => 0;
  return { site: () => uncaptured, exit: () => {}, flush: async () => {} };
}

function startEngine(start: Start): Engine {
  // With too little stack left this throws, as the call was about to, before anything is half started.
  Reflect.apply(() => {}, null, { length: 16_384 });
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
  return registry()[Symbol.for('kronicler.engine.v1')];
}

export function loadEngine(): Engine {
  if (engine) return engine;
  const start = atLoad ?? takeStart();
  if (!start || !isEnabled(process.env)) engine = inertEngine();
  else engine = registry()[Symbol.for('kronicler.engine.v1')] ??= startEngine(start);
  return engine;
}
