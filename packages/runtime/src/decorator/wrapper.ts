/** Does from outside a function what the emitted code does from inside, as nearly as a wrapper can. */
import { type Enter, type FrameV1, SITE_ASYNC, SITE_GENERATOR, SITE_MARKED, SITE_SETTLE } from '../contract.ts';
import { loadEngine } from '../engine-loader.ts';
import type { Place } from './call-site.ts';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

export interface WrappedSite extends Place {
  /** Asked at the first call, since a standard decorator is not told its class. */
  name(receiver: unknown, wrapper: Method): string;
  settle: boolean;
}

interface MetadataReflect {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

const wrappers = new WeakSet<Method>();

function callPlain(enter: Enter, original: Method, receiver: unknown, args: unknown[]): unknown {
  let token = enter() as number;
  let result: unknown;
  try {
    result = original.apply(receiver, args);
    token &= -2;
    return result;
  } finally {
    if (token) loadEngine().exit(token, result);
  }
}

function callSettling(enter: Enter, original: Method, receiver: unknown, args: unknown[]): unknown {
  const frame = enter() as FrameV1 | 0;
  if (!frame) return original.apply(receiver, args);
  try {
    return frame.result(original.apply(receiver, args));
  } finally {
    frame.exit();
  }
}

function* runGenerator(enter: Enter, generator: Iterable<unknown>): Generator<unknown, unknown> {
  const frame = enter() as FrameV1 | 0;
  if (!frame) return yield* generator;
  try {
    return frame.result(yield* frame.iterate(generator) as Iterable<unknown>);
  } finally {
    frame.exit();
  }
}

async function* runAsyncGenerator(enter: Enter, generator: AsyncIterable<unknown>): AsyncGenerator<unknown, unknown> {
  const frame = enter() as FrameV1 | 0;
  if (!frame) return yield* generator;
  try {
    return yield* frame.iterateAsync(generator) as AsyncIterable<unknown>;
  } catch (error) {
    frame.fail();
    throw error;
  } finally {
    frame.exit();
  }
}

/** Frameworks hang routes and types on a method, as properties or through reflect-metadata. */
function copyIdentity(original: Method, wrapper: Method): void {
  for (const key of Reflect.ownKeys(original)) {
    if (key === 'prototype' || key === 'arguments' || key === 'caller') continue;
    Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key) as PropertyDescriptor);
  }
  Object.setPrototypeOf(wrapper, Object.getPrototypeOf(original));
  const metadata = Reflect as unknown as MetadataReflect;
  for (const key of metadata.getOwnMetadataKeys?.(original) ?? []) {
    metadata.defineMetadata(key, metadata.getOwnMetadata(key, original), wrapper);
  }
}

export function wrap(original: Method, site: WrappedSite): Method {
  if (wrappers.has(original)) return original;
  const kind = (original as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  let flags = SITE_MARKED;
  if (kind === 'GeneratorFunction') flags |= SITE_GENERATOR;
  else if (kind === 'AsyncGeneratorFunction') flags |= SITE_GENERATOR | SITE_ASYNC;
  else if (kind === 'AsyncFunction' || site.settle) flags |= SITE_SETTLE;

  let enter: Enter | undefined;
  const { wrapper } = {
    wrapper(this: unknown, ...args: unknown[]): unknown {
      enter ??= loadEngine().site(site.file, site.name(this, wrapper), site.line, flags);
      if (flags & SITE_ASYNC) return runAsyncGenerator(enter, original.apply(this, args) as AsyncIterable<unknown>);
      if (flags & SITE_GENERATOR) return runGenerator(enter, original.apply(this, args) as Iterable<unknown>);
      return flags & SITE_SETTLE ? callSettling(enter, original, this, args) : callPlain(enter, original, this, args);
    },
  };
  copyIdentity(original, wrapper);
  wrappers.add(wrapper);
  return wrapper;
}
