/**
 * Sets the application's patches aside while the runtime calls Node.
 *
 * A reference taken early is not enough, since Node's own code looks functions up as it goes: `fs` calls `path`, and a
 * new worker calls `process.nextTick` and `Array.prototype.push`. The originals are back for one synchronous stretch,
 * in which none of the application's code runs. Where nothing is patched, nothing is written.
 */
import { BUFFER, BUFFER_METHODS, FS, PATH } from './called.ts';
import { binding, isNative } from './genuine.ts';
import { loadBuiltIn, main, realProcess } from './host.ts';

type Holder = Record<PropertyKey, unknown>;

/** What `key` must be for now: `null` if absent, and `undefined` if it can stay as it is. */
type Judge = (key: PropertyKey, found: PropertyDescriptor) => PropertyDescriptor | null | undefined;

const watched: { holder: object; keys: string[] | undefined; judge: Judge }[] = [];
let isAside = false;

const { getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;

function codeOf({ get, value }: PropertyDescriptor): unknown {
  return get ?? (typeof value === 'function' ? value : undefined);
}

/** The fake timers of sinon, Jest and Vitest keep the real function on their clock, and sinon's stubs on themselves. */
function unwrap(value: unknown, key: PropertyKey): unknown {
  const own = (holder: unknown, name: string): unknown =>
    Object(holder) === holder ? getOwnPropertyDescriptor(holder as object, name)?.value : undefined;
  return own(own(value, 'clock'), `_${String(key)}`) ?? own(value, 'wrappedMethod') ?? value;
}

/** An addition matters only if it hides an inherited method. */
const added = (holder: object, key: PropertyKey): null | undefined =>
  key in (getPrototypeOf(holder) ?? {}) ? null : undefined;

/** Watches one of Node's objects, and returns its functions as they are now, when the runtime loads. */
function watchNode<Module extends object>(holder: Module, keys?: string[]): Module {
  const originals = new Map<PropertyKey, PropertyDescriptor>();
  const functions: Holder = {};
  for (const key of keys ?? ownKeys(holder)) {
    const found: PropertyDescriptor | undefined = getOwnPropertyDescriptor(holder, key);
    if (!found) continue;
    if (typeof found.value === 'function') functions[key] = found.value = unwrap(found.value, key);
    originals.set(key, found);
  }
  const judge: Judge = (key, found) => {
    const original = originals.get(key);
    if (!codeOf(found)) return undefined;
    if (!original) return added(holder, key);
    return codeOf(original) && codeOf(found) !== codeOf(original) ? original : undefined;
  };
  watched.push({ holder, keys, judge });
  return functions as Module;
}

const knownNative = new WeakSet<object>();

/** Watches one of the language's objects. Whenever it was patched, its twin in this realm has the original. */
function watchLanguage(holder: object, twin: object): void {
  const judge: Judge = (key, found) => {
    const code = codeOf(found) as object | undefined;
    if (code && knownNative.has(code)) return undefined;
    const original = getOwnPropertyDescriptor(twin, key);
    if (!original) return twin === Object.prototype ? null : added(holder, key);
    if (code && isNative(code)) knownNative.add(code);
    else if (codeOf(original)) return original;
    return undefined;
  };
  watched.push({ holder, keys: undefined, judge });
}

for (const name of ['Object', 'Function', 'Array', 'String', 'RegExp', 'Map', 'Set'] as const) {
  watchLanguage(main[name].prototype, globalThis[name].prototype);
}
watchLanguage(getPrototypeOf(main.Uint8Array.prototype) as object, getPrototypeOf(Uint8Array.prototype) as object);
const arrayIterator = (values: () => object): object => getPrototypeOf(values.call([])) as object;
if (isNative(main.Array.prototype.keys))
  watchLanguage(arrayIterator(main.Array.prototype.keys), arrayIterator([].keys));
watched.push({ holder: main.Error, keys: ['prepareStackTrace'], judge: () => null });

const { Buffer } = loadBuiltIn('node:buffer');
// It is not loaded when Node starts, and its top level would meet the patches.
const threads = unpatched(() => loadBuiltIn('node:worker_threads'));
const EventEmitter = loadBuiltIn('node:events');
const PROCESS_KEYS = [
  'cwd',
  'hrtime',
  'nextTick',
  'cpuUsage',
  'threadCpuUsage',
  'emit',
  'on',
  'off',
  'listeners',
  'removeListener',
  '_exiting',
];

/** Node's functions as they were at load. */
export const atLoad: {
  process: NodeJS.Process;
  timers: typeof import('node:timers');
  types: typeof import('node:util').types;
} = {
  process: watchNode(realProcess, PROCESS_KEYS),
  timers: watchNode(loadBuiltIn('node:timers'), ['setTimeout', 'setInterval', 'clearInterval']),
  types: { ...loadBuiltIn('node:util').types },
};
watchNode(loadBuiltIn('node:fs'), FS);
watchNode(loadBuiltIn('node:path'), PATH);
watchNode(loadBuiltIn('node:vm'), ['compileFunction', 'runInContext', 'runInThisContext']);
watchNode(Buffer, BUFFER);
watchNode(Buffer.prototype, BUFFER_METHODS);
watchNode(EventEmitter, ['init']);
watchNode(EventEmitter.prototype);
watchNode(threads, ['Worker', 'getEnvironmentData', 'setEnvironmentData']);
watchNode(threads.Worker.prototype, ['on', 'emit', 'ref', 'unref', 'postMessage']);

// mock-fs works below `fs`. It wraps the binding for good, and the wrappers defer to this property while it is there.
const fsBinding = binding('fs');
if (fsBinding) watched.push({ holder: fsBinding, keys: ['_mockedBinding'], judge: () => null });

/** Puts `value` in the place of one of Node's functions that was replaced before the runtime loaded. */
export function substitute(holder: object, key: string, value: unknown): void {
  watched.push({ holder, keys: [key], judge: (_, found) => ({ ...found, value }) });
}

export function unpatched<Result>(run: () => Result): Result {
  if (isAside) return run();
  const patches: { holder: object; key: PropertyKey; found: PropertyDescriptor }[] = [];
  isAside = true;
  try {
    for (const { holder, keys, judge } of watched) {
      for (const key of keys ?? ownKeys(holder)) {
        const found = getOwnPropertyDescriptor(holder, key);
        const wanted = found && judge(key, found);
        if (!found || wanted === undefined) continue;
        patches.push({ holder, key, found });
        // On a frozen object these fail, and the patch stays.
        if (wanted === null) Reflect.deleteProperty(holder, key);
        else
          Reflect.defineProperty(holder, key, {
            ...wanted,
            configurable: found.configurable,
            enumerable: found.enumerable,
          });
      }
    }
    return run();
  } finally {
    isAside = false;
    for (const { holder, key, found } of patches.reverse()) Reflect.defineProperty(holder, key, found);
  }
}
