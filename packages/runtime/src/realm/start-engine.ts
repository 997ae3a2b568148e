/**
 * Evaluates the engine's programs. V8 inlines nothing across realms, so the probes are compiled in the application's.
 * They use no method of its prototypes, and their globals are this realm's. All the rest runs here.
 */
import type { Environment } from '@kronicler/config/environment';
import { type RuntimeSettings, readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { warn } from '@kronicler/config/warning';
import type { Engine } from '../engine-api.ts';
import type { Surroundings } from '../loading/surroundings.ts';
import { sharedMemory, WARNED } from '../shared-memory/layout.ts';
import { canFlushHere } from './flusher-needs.ts';
import { isNative } from './genuine.ts';
import { context, main, realProcess, sources, vm } from './host.ts';
import { requireBuiltIn } from './modules.ts';
import { unpatched } from './patches.ts';
import { absoluteStoreDir, cwd } from './start-folder.ts';
import { clock, hasHrtime } from './time.ts';

const programs = new Map<string, unknown>();

function evaluate(name: keyof typeof sources, scope: Record<string, unknown>): unknown {
  // `Object.create(null)` would be a hash table, and the programs read each other's exports in every span.
  const exports = Object.setPrototypeOf({}, null);
  const parameters = ['exports', ...Object.keys(scope)];
  const filename = `kronicler:${name}`;
  const program =
    name === 'probes'
      ? vm.compileFunction(sources[name], parameters, { filename })
      : vm.runInContext(`(function(${parameters}){${sources[name]}\n})`, context, { filename });
  program(exports, ...Object.values(scope));
  programs.set(filename, exports);
  return exports;
}

/** The application's own function, which V8 can inline, unless that was patched. */
function unpatchedMethod<Holder extends object, Key extends keyof Holder>(
  holder: Holder,
  twin: Holder,
  key: Key,
): Holder[Key] {
  const own = Object.getOwnPropertyDescriptor(holder, key)?.value;
  return isNative(own) ? own : twin[key];
}

/** Gives `facade` the members of `twin`, with the application's own for those that the probes call often. */
function inlinable<Holder extends object>(
  facade: object,
  holder: Holder,
  twin: Holder,
  keys: (keyof Holder)[],
): object {
  for (const key of keys) Reflect.set(facade, key, unpatchedMethod(holder, twin, key));
  return Object.setPrototypeOf(facade, twin);
}

function globalsOfProbes(): Record<string, unknown> {
  // Errors are the application's, since it may catch them.
  const names = Object.getOwnPropertyNames(globalThis).filter((name) => /^[A-Z]\w+(?<!Error|Exception)$/.test(name));
  // Node 20 adds these to its main realm alone.
  for (const name of ['dispose', 'asyncDispose'] as const) {
    if (!Symbol[name]) Object.defineProperty(Symbol, name, { value: main.Symbol[name] });
  }
  return {
    ...Object.fromEntries(names.map((name) => [name, Reflect.get(globalThis, name)])),
    Math: inlinable({}, main.Math, Math, ['min', 'max', 'floor', 'imul']),
    Reflect: inlinable({}, main.Reflect, Reflect, ['apply']),
    Object: inlinable(Object.bind(undefined), main.Object, Object, ['getPrototypeOf', 'hasOwn', 'is']),
  };
}

/** Says so, once, if Node's permission model keeps the store out of reach. */
function isForbidden({ dir }: RuntimeSettings): boolean {
  const { permission } = realProcess as { permission?: { has(scope: string, reference: string): boolean } };
  const denied = ['read', 'write'].filter((use) => permission?.has(`fs.${use}`, dir) === false);
  if (denied.length === 0) return false;
  const flags = denied.map((use) => `--allow-fs-${use}=${dir}/*`).join(' ');
  warn(`nothing is recorded, since Node's permission model forbids the store. Add ${flags} --allow-worker.`);
  return true;
}

/** Call it inside `unpatched`. */
export function startEngine(given: Environment): Engine {
  // That of a test's sandbox is copied, so that the sandbox can be collected.
  const environment = given === realProcess.env ? given : { ...given };
  const settings = { ...readRuntimeSettings(environment, warn), dir: absoluteStoreDir(environment) };
  const memory = sharedMemory();
  if (isForbidden(settings)) {
    // Listeners and collectors still get their calls.
    settings.worker = false;
    memory.control[WARNED] = 1;
  }
  const engineSurroundings: Surroundings = {
    clock,
    hasHrtime,
    cwd,
    environment,
    settings,
    memory,
    flusherSource: sources.flusher,
    loadFlusher: () => evaluate('flusher', { require }),
    loadExtras: () => unpatched(() => evaluate('extras', scope)),
    application: {
      objectPrototype: main.Object.prototype,
      arrayPrototype: main.Array.prototype,
      bind: unpatchedMethod(main.Function.prototype, Function.prototype, 'bind'),
      promiseThen: unpatchedMethod(mainPromisePrototype(), Promise.prototype, 'then'),
    },
    unpatched,
    canFlushHere,
  };
  const require = (id: string): unknown => programs.get(id) ?? requireBuiltIn(id);
  // `Error` is the application's, which has the hook that formats its stack traces.
  const scope = { require, Error: main.Error };
  evaluate('probes', { ...globalsOfProbes(), require, engineSurroundings });
  return evaluate('engine', scope) as Engine;
}

/** Taken from a real promise, since zone.js and others replace the global. */
function mainPromisePrototype(): Promise<unknown> {
  return Object.getPrototypeOf(vm.runInThisContext('(async () => {})()', {}));
}
