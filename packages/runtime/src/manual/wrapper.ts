/** Does from outside a function what the emitted code does from inside, as nearly as a wrapper can. */
import { SITE_ASYNC, SITE_GENERATOR, SITE_MARKED, SITE_OPTIONS, SITE_SETTLE } from '@kronicler/config/site-flags';
import type { Enter, FrameV1 } from '../contract.ts';
import type { ManualFrame } from '../engine-api.ts';
import { loadEngine } from '../loading/engine-loader.ts';
import { builtIns } from '../loading/thread-wide.ts';
import type { CaptureOptions } from '../site-options.ts';
import type { Place } from './call-site.ts';
import { follow, underCaller } from './callers.ts';
import { needsDetails } from './options.ts';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

export interface WrappedSite extends Place {
  /** Asked at the first call, since a standard decorator is not told its class. */
  name(receiver: unknown, wrapper: Method): string;
  options: CaptureOptions;
}

interface MetadataReflect {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

const { apply, construct } = /* @__PURE__ */ builtIns().Reflect;
const wrappers = /* @__PURE__ */ new WeakSet<Method>();

/** Calls the original function between the probes that suit its kind. */
type Caller = (enter: Enter, call: () => unknown, args: unknown[]) => unknown;

const callPlain: Caller = (enter, call) => {
  let token = enter() as number;
  let result: unknown;
  try {
    result = call();
    token &= -2;
    return result;
  } finally {
    if (token) loadEngine().exit(token, result);
  }
};

const callFramed: Caller = (enter, call, args) => {
  const frame = apply(enter, undefined, args) as FrameV1 | 0;
  if (!frame) return call();
  try {
    return frame.result(call());
  } catch (error) {
    frame.fail(error);
    throw error;
  } finally {
    frame.exit();
  }
};

const callAsync: Caller = (enter, call, args) => {
  const frame = apply(enter, undefined, args) as ManualFrame | 0;
  return frame ? follow(call() as Promise<unknown>, frame) : call();
};

function* runGenerator(enter: Enter, generator: Iterable<unknown>, args: unknown[]): Generator<unknown, unknown> {
  const frame = apply(enter, undefined, args) as FrameV1 | 0;
  if (!frame) return yield* generator;
  try {
    return frame.result(yield* frame.iterate(generator) as Iterable<unknown>);
  } catch (error) {
    frame.fail(error);
    throw error;
  } finally {
    frame.exit();
  }
}

async function* runAsyncGenerator(
  enter: Enter,
  generator: AsyncIterable<unknown>,
  args: unknown[],
): AsyncGenerator<unknown, unknown> {
  const frame = apply(enter, undefined, args) as FrameV1 | 0;
  if (!frame) return yield* generator;
  try {
    return yield* frame.iterateAsync(generator) as AsyncIterable<unknown>;
  } catch (error) {
    frame.fail(error);
    throw error;
  } finally {
    frame.exit();
  }
}

/** Frameworks hang routes and types on a method, as properties or through reflect-metadata. */
function copyIdentity(original: Method, wrapper: Method): void {
  for (const key of Reflect.ownKeys(original)) {
    if (key === 'arguments' || key === 'caller') continue;
    Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key) as PropertyDescriptor);
  }
  Object.setPrototypeOf(wrapper, Object.getPrototypeOf(original));
  const metadata = Reflect as unknown as MetadataReflect;
  for (const key of metadata.getOwnMetadataKeys?.(original) ?? []) {
    metadata.defineMetadata(key, metadata.getOwnMetadata(key, original), wrapper);
  }
}

const KINDS: Record<string, [flags: number, caller: Caller]> = {
  AsyncFunction: [SITE_ASYNC, callAsync],
  GeneratorFunction: [SITE_GENERATOR, (enter, call, args) => runGenerator(enter, call() as Iterable<unknown>, args)],
  AsyncGeneratorFunction: [
    SITE_GENERATOR | SITE_ASYNC,
    (enter, call, args) => runAsyncGenerator(enter, call() as AsyncIterable<unknown>, args),
  ],
};

/** The names of the parameters, if all are plain names, so that one called `password` is masked. */
function parametersOf(original: Method): string[] | undefined {
  const head = Function.prototype.toString.call(original).slice(0, 2000);
  const [, alone, list = ''] = /^(?:async\s+)?([\w$]+)\s*=>|^[^(]*\(([^()[\]{}'"`/]*)\)/.exec(head) ?? [];
  const names = (alone ?? list).split(',').map((parameter) => parameter.split('=')[0].trim());
  return names.filter((name) => name !== '' && !name.startsWith('...'));
}

export function wrap(original: Method, site: WrappedSite): Method {
  if (wrappers.has(original)) return original;
  const { options } = site;
  const kind = (original as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] ?? '';
  const detailed = needsDetails(options) ? SITE_OPTIONS : 0;
  const settles = options.settle ? SITE_SETTLE : 0;
  const [kindFlags, caller] = KINDS[kind] ?? [settles, settles || detailed ? callFramed : callPlain];
  const flags = SITE_MARKED | kindFlags | detailed;

  const parameters = detailed ? parametersOf(original) : undefined;
  let enter: Enter | undefined;
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    enter ??= loadEngine().site(site.file, site.name(this, wrapper), site.line, flags, {
      ...options,
      parameters,
    });
    const probe = enter;
    const target: unknown = new.target === wrapper ? original : new.target;
    const call = (): unknown => (target ? construct(original, args, target as Method) : apply(original, this, args));
    return underCaller(wrapper, () => caller(probe, call, args));
  }
  copyIdentity(original, wrapper);
  wrappers.add(wrapper);
  return wrapper;
}
