/**
 * `yield*`, `for await` and `await using` suspend a function in places that have no source to put a probe in. These
 * objects stand in for their operands, forward everything once and in order, and tell the frame as they go.
 */

interface Suspendable {
  wait(): void;
  pause(): void;
  resume(): void;
  leave(): void;
  close(): void;
  iterateAsync(iterable: unknown): unknown;
}
type Method = (...args: unknown[]) => unknown;
type Methods = Record<PropertyKey, unknown>;

export const apply: typeof Reflect.apply = Reflect.apply;
const ITERATOR = Symbol.iterator;
const ASYNC_ITERATOR = Symbol.asyncIterator;
const NativeProxy = Proxy;

export const isObject = (value: unknown): value is Methods =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** Yields one step, and sees which of the three ways the generator is resumed. */
export class SingleYield implements IterableIterator<unknown> {
  step: IteratorResult<unknown> | null = null;
  private readonly frame: Suspendable;

  constructor(frame: Suspendable) {
    this.frame = frame;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(value?: unknown): IteratorResult<unknown> {
    const step = this.step;
    if (step === null) {
      this.frame.resume();
      return { value, done: true };
    }
    this.step = null;
    this.frame.pause();
    return step;
  }

  throw(error: unknown): never {
    this.frame.resume();
    throw error;
  }

  return(value?: unknown): IteratorResult<unknown> {
    this.frame.resume();
    this.frame.close();
    return { value, done: true };
  }
}

/** What a stand-in does round a call of one of the iterator's methods. */
type Watch = (frame: Suspendable, method: Method, iterator: object, args: unknown[], name?: PropertyKey) => unknown;

/** For a generator's `yield*`. The generator suspends when a step is not the last. */
const callThenPause: Watch = (frame, method, iterator, args, name) => {
  frame.resume();
  const step = apply(method, iterator, args) as Methods;
  if (!isObject(step)) return step;
  if (!step.done) {
    frame.pause();
    return step;
  }
  if (name === 'return') frame.close();
  return { done: true, value: step.value };
};

/** For `for await`, `await using` and an async generator's `yield*`. An await follows whatever they call. */
const callThenWait: Watch = (frame, method, receiver, args) => {
  frame.resume();
  try {
    return apply(method, receiver, args);
  } finally {
    frame.wait();
  }
};

const finish: Method = (value) => ({ done: true, value });

/** A proxy, since a compiler's helpers ask which methods the iterator has, and must get the iterator's own answer. */
function watchIterator(iterator: Methods, frame: Suspendable, watch: Watch): object {
  // A generator must hear that it is closed. To `yield*`, `finish` is the same as no `return` method.
  const needsReturn = watch === callThenPause;
  return new NativeProxy(
    {},
    {
      has: (_, name) => (needsReturn && name === 'return') || name in iterator,
      get(_, name): unknown {
        let method: unknown;
        try {
          method = iterator[name] ?? (needsReturn && name === 'return' ? finish : undefined);
        } finally {
          if (!needsReturn && name !== 'next' && typeof method !== 'function') frame.wait();
        }
        if (typeof method !== 'function') return method;
        return (...args: unknown[]) => watch(frame, method as Method, iterator, args, name);
      },
    },
  );
}

/** What is wrong with the method or its result is passed on, for the language to refuse. */
function standIn(iterable: unknown, key: symbol, method: unknown, frame: Suspendable, watch: Watch): unknown {
  if (typeof method !== 'function') return { [key]: method };
  const iterator: unknown = apply(method, iterable, []);
  const watched = isObject(iterator) ? watchIterator(iterator, frame, watch) : iterator;
  return { [key]: () => watched };
}

function unwatched(operand: unknown, frame: Suspendable, subject?: string): unknown {
  // The language refuses an operand with no iterator, but compiled-down code steps through one that is like an array.
  if (typeof operand === 'object' && typeof (operand as Methods | null)?.length === 'number') frame.leave();
  else if (subject && operand != null) {
    const error = new TypeError(`${subject} is not async iterable`);
    // The trace starts at the loop.
    Error.captureStackTrace?.(error, frame.iterateAsync);
    throw error;
  }
  return operand;
}

export function watchIterable(iterable: unknown, frame: Suspendable): unknown {
  const method = (iterable as Methods | null)?.[ITERATOR];
  return method == null ? unwatched(iterable, frame) : standIn(iterable, ITERATOR, method, frame, callThenPause);
}

/** V8 can no longer quote the operand of `for await`, so `subject` is what it would have quoted. */
export function watchAsyncIterable(iterable: unknown, frame: Suspendable, subject?: string): unknown {
  const asyncMethod = (iterable as Methods | null)?.[ASYNC_ITERATOR];
  const key = asyncMethod == null ? ITERATOR : ASYNC_ITERATOR;
  const method = asyncMethod ?? (iterable as Methods | null)?.[key];
  return method == null ? unwatched(iterable, frame, subject) : standIn(iterable, key, method, frame, callThenWait);
}

/** Without `shared`, the resource is alone in its scope and `waiterFor` has been declared after it. */
export function watchResource(resource: unknown, shared: boolean | undefined, frame: Suspendable): unknown {
  if (resource == null) {
    // Alone in its scope, a missing resource costs one tick, as an empty method does. Among others it may cost none.
    if (shared === false) return { [Symbol.asyncDispose]: () => frame.wait() };
    if (shared) frame.leave();
  }
  if (!isObject(resource)) return resource;
  const asyncMethod = resource[Symbol.asyncDispose];
  const key = asyncMethod == null ? Symbol.dispose : Symbol.asyncDispose;
  const method = asyncMethod ?? resource[key];
  return { [key]: typeof method === 'function' ? () => callThenWait(frame, method as Method, resource, []) : method };
}

/** A missing resource is awaited too. Compiled down, a method in its place would take more ticks, but this takes none. */
export function waiterFor(resource: unknown, frame: Suspendable): unknown {
  return resource == null ? { [Symbol.dispose]: () => frame.wait() } : null;
}
