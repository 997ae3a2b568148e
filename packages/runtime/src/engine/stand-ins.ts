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
}
type Method = (...args: unknown[]) => unknown;
type Methods = Record<PropertyKey, unknown>;

/** Yields one step, and sees which of the three ways the generator is resumed. */
export class Hand implements IterableIterator<unknown> {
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

/** The iterator of a generator's `yield*`. The generator suspends when a step is not the last. */
class Delegate {
  private readonly iterator: Methods;
  private readonly nextMethod: Method;
  private readonly frame: Suspendable;

  constructor(iterator: Methods, frame: Suspendable) {
    this.iterator = iterator;
    this.nextMethod = iterator.next as Method;
    this.frame = frame;
  }

  next(value: unknown): unknown {
    this.frame.resume();
    return this.pass(this.nextMethod.call(this.iterator, value), false);
  }

  get throw(): unknown {
    return this.forward('throw');
  }

  get return(): unknown {
    return this.forward('return');
  }

  private forward(name: 'throw' | 'return'): unknown {
    this.frame.resume();
    const method = this.iterator[name];
    if (typeof method === 'function') {
      return (...args: unknown[]) => this.pass(method.apply(this.iterator, args), name === 'return');
    }
    if (name === 'return' && method == null) this.frame.close();
    return method;
  }

  private pass(step: unknown, closing: boolean): unknown {
    if (Object(step) !== step) return step;
    if (!(step as Methods).done) {
      this.frame.pause();
      return step;
    }
    if (closing) this.frame.close();
    return { done: true, value: (step as Methods).value };
  }
}

/** The iterator of `for await` or an async generator's `yield*`. An await follows whatever is asked of it. */
class AwaitedIterator {
  private readonly iterator: Methods;
  private readonly nextMethod: Method;
  private readonly frame: Suspendable;

  constructor(iterator: Methods, frame: Suspendable) {
    this.iterator = iterator;
    this.nextMethod = iterator.next as Method;
    this.frame = frame;
  }

  next(...args: unknown[]): unknown {
    return callThenWait(this.nextMethod, this.iterator, args, this.frame);
  }

  get throw(): unknown {
    return this.forward('throw');
  }

  get return(): unknown {
    return this.forward('return');
  }

  private forward(name: 'throw' | 'return'): unknown {
    let method: unknown;
    try {
      method = this.iterator[name];
    } finally {
      if (typeof method !== 'function') this.frame.wait();
    }
    if (typeof method !== 'function') return method;
    return (...args: unknown[]) => callThenWait(method as Method, this.iterator, args, this.frame);
  }
}

function callThenWait(method: Method, receiver: unknown, args: unknown[], frame: Suspendable): unknown {
  frame.resume();
  try {
    return Reflect.apply(method, receiver, args);
  } finally {
    frame.wait();
  }
}

/** An operand that is not iterable is passed on as it is, for the language to refuse. */
function standIn(iterable: unknown, key: symbol, method: unknown, watch: (iterator: Methods) => object): unknown {
  if (typeof method !== 'function') return iterable;
  const iterator: unknown = method.call(iterable);
  const watched = Object(iterator) === iterator ? watch(iterator as Methods) : iterator;
  return { [key]: () => watched };
}

export function watchIterable(iterable: unknown, frame: Suspendable): unknown {
  const method = (iterable as Methods | null)?.[Symbol.iterator];
  return standIn(iterable, Symbol.iterator, method, (iterator) => new Delegate(iterator, frame));
}

export function watchAsyncIterable(iterable: unknown, frame: Suspendable): unknown {
  const asyncMethod = (iterable as Methods | null)?.[Symbol.asyncIterator];
  const key = asyncMethod == null ? Symbol.iterator : Symbol.asyncIterator;
  const method = asyncMethod ?? (iterable as Methods | null)?.[key];
  return standIn(iterable, key, method, (iterator) => new AwaitedIterator(iterator, frame));
}

export function watchResource(resource: unknown, shared: boolean, frame: Suspendable): unknown {
  if (resource == null) {
    // Alone in its scope, a missing resource costs one tick, as an empty method does. Among others it may cost none.
    if (!shared) return { [Symbol.asyncDispose]: () => frame.wait() };
    frame.leave();
    return resource;
  }
  if (Object(resource) !== resource) return resource;
  const asyncMethod = (resource as Methods)[Symbol.asyncDispose];
  const key = asyncMethod == null ? Symbol.dispose : Symbol.asyncDispose;
  const method = asyncMethod ?? (resource as Methods)[key];
  if (typeof method !== 'function') return resource;
  return { [key]: () => callThenWait(method as Method, resource, [], frame) };
}
