/** Times a call until the promise that it returned settles. */
import { types } from 'node:util';
import { surroundings } from './start-up.ts';

interface Followed {
  settle(failed: boolean, outcome: unknown): void;
}
type Callback = (value: unknown) => unknown;
type Then = (resolve: Callback, reject: Callback) => unknown;

const { isPromise, isProxy } = types;
// Taken from a real promise, since zone.js and others replace the global.
const promisePrototype: Promise<unknown> = Object.getPrototypeOf((async () => {})());
const nativeThen = surroundings.application.promiseThen;
const { apply } = Reflect;
// biome-ignore lint/suspicious/noThenProperty: a promise that is resolved with this never settles.
const NEVER = { then(): void {} };

/** The value's `then` method, found without running a getter or a trap: the language will do that, once. */
function thenOf(value: object): Then | undefined {
  for (let holder = value; holder !== null && !isProxy(holder); holder = Object.getPrototypeOf(holder)) {
    if (holder === promisePrototype) return promisePrototype.then;
    if (Object.hasOwn(holder, 'then')) {
      const then: unknown = Object.getOwnPropertyDescriptor(holder, 'then')?.value;
      return typeof then === 'function' ? (then as Then) : undefined;
    }
  }
  return undefined;
}

/** Whether `then` makes a plain promise of this one, and so runs none of the program's code. */
function isPlainPromise(value: object): boolean {
  return isPromise(value) && Object.getPrototypeOf(value) === promisePrototype && !Object.hasOwn(value, 'constructor');
}

/**
 * What an async function returns in place of a thenable. The language calls this `then` in the very tick in which it
 * would have called the original, so no tick is added, a lazy thenable runs once, and no extra handler is attached.
 */
class Follower {
  readonly thenable: object;
  private readonly method: Then;
  private call: Followed | null;

  constructor(thenable: object, method: Then, call: Followed) {
    this.thenable = thenable;
    this.method = method;
    this.call = call;
  }

  // biome-ignore lint/suspicious/noThenProperty: standing in for a thenable is the point.
  then(resolve: Callback, reject: Callback): void {
    const linked = this.method === nativeThen && isPlainPromise(this.thenable);
    const outcome = linked ? NEVER : undefined;
    try {
      const derived = apply(this.method, this.thenable, [
        (value: unknown) => {
          resolve(this.fulfil(value));
          return outcome;
        },
        (error: unknown) => {
          this.fail(error);
          reject(error);
          return outcome;
        },
      ]);
      // This never fires. V8 builds the "at async" lines of a stack trace by following such links to `resolve`.
      if (linked) apply(nativeThen, derived, [resolve]);
    } catch (error) {
      this.fail(error);
      reject(error);
    }
  }

  /** A thenable may call back more than once, or with another thenable. */
  private fulfil(value: unknown): unknown {
    const call = this.call;
    this.call = null;
    if (call === null) return value;
    const mayBeThenable = this.method !== nativeThen && Object(value) === value;
    if (mayBeThenable && followInPlace(value as object, call)) return value;
    const next = mayBeThenable ? followResult(value as object, call) : value;
    if (Object.is(next, value)) call.settle(false, value);
    return next;
  }

  fail(error: unknown): void {
    this.call?.settle(true, error);
    this.call = null;
  }
}

/** Returns `value` itself unless it is a thenable. */
export function followResult(value: object, call: Followed): object {
  const then = thenOf(value);
  return then === undefined ? value : new Follower(value, then, call);
}

/** The call whose promise wears `FOLLOWED` for the moment. */
let disguised: Follower | null = null;
let checkIsQueued = false;
const SETTLED = (async () => {})();

/** An own `then` on any promise would make V8 give up its fast path for all of them. A prototype does not. */
const FOLLOWED: object = Object.create(promisePrototype, {
  // biome-ignore lint/suspicious/noThenProperty: standing in for a thenable is the point.
  then: {
    __proto__: null,
    get(): Then {
      const follower = undisguise() as Follower;
      return (resolve, reject) => follower.then(resolve, reject);
    },
  } as PropertyDescriptor,
});

function undisguise(): Follower | null {
  const follower = disguised;
  disguised = null;
  if (follower !== null) Object.setPrototypeOf(follower.thenable, promisePrototype);
  return follower;
}

/** The language reads `then` at once, unless the function returned its own promise, which it rejects. */
function failIfUnread(): void {
  undisguise()?.fail(new TypeError('Chaining cycle detected for promise #<Promise>'));
}

function checkDisguise(): void {
  checkIsQueued = false;
  failIfUnread();
}

/**
 * A call that has been suspended may return its own promise, which only the language can tell. So a plain promise is
 * returned as it is, and gives the follower's `then` to the one read that comes next. Returns whether it is followed.
 */
export function followInPlace(value: object, call: Followed): boolean {
  if (!isPlainPromise(value) || Object.hasOwn(value, 'then') || !Object.isExtensible(value)) return false;
  failIfUnread();
  if (!checkIsQueued) apply(nativeThen, SETTLED, [checkDisguise]);
  checkIsQueued = true;
  const follower = new Follower(value, promisePrototype.then, call);
  Object.setPrototypeOf(value, FOLLOWED);
  disguised = follower;
  return true;
}

/**
 * For `settle`: a promise that settles as `value` does, a tick later, so that a rejection which nobody handles is
 * still reported. Anything that a plain promise could not stand in for is returned as it is.
 */
export function deriveSettled(value: object, call: Followed): object {
  if (!isPromise(value) || Object.getOwnPropertyNames(value).length > 0) return value;
  // Promises of any realm pass, and those of a subclass do not: only a realm's own prototype sits on its root.
  const prototype: Promise<unknown> | null = Object.getPrototypeOf(value);
  const root: object | null = prototype && Object.getPrototypeOf(prototype);
  if (root === null || Object.getPrototypeOf(root) !== null) return value;
  return apply(nativeThen, value, [
    (result: unknown) => {
      call.settle(false, result);
      return result;
    },
    (error: unknown) => {
      call.settle(true, error);
      throw error;
    },
  ]);
}

export function isUnfollowedPromise(value: object): boolean {
  return thenOf(value) !== undefined;
}
