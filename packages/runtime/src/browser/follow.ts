/** Times a call until the promise that it returned settles, as engine/probes/follow.ts does with Node's help. */
import { apply, isObject } from '../engine/probes/stand-ins.ts';

interface Followed {
  settle(failed?: boolean): void;
}
type Callback = (value: unknown) => unknown;
type Thenable = { then(resolve: Callback, reject: Callback): unknown };

// Taken at load. A patch that is itself captured comes later, since its file loads the runtime first.
const { getPrototypeOf, getOwnPropertyDescriptor, getOwnPropertyNames } = Object;
export const is: (a: unknown, b: unknown) => boolean = Object.is;
// Taken from a real promise, since zone.js and others replace the global.
const promisePrototype: Promise<unknown> = getPrototypeOf((async () => {})());
const nativeThen = promisePrototype.then;
// biome-ignore lint/suspicious/noThenProperty: a promise that is resolved with this never settles.
const NEVER = { then(): void {} };

/** Whether the value has a `then` method, found without running a getter: the language will do that, once. */
export const isThenable = (value: unknown): value is Thenable => {
  try {
    for (let holder = value; isObject(holder); holder = getPrototypeOf(holder)) {
      const then = getOwnPropertyDescriptor(holder, 'then');
      if (then) return typeof then.value === 'function';
    }
  } catch {
    // A revoked proxy, or another origin's window.
  }
  return false;
};

/**
 * What an async function returns in place of a thenable. The language calls this `then` in the very tick in which it
 * would have called the original, so no tick is added, a lazy thenable runs once, and no extra handler is attached.
 */
export const followResult = (value: unknown, call: Followed): unknown => {
  if (!isThenable(value)) return value;
  const method = value.then;
  const outcome = method === nativeThen && getPrototypeOf(value) === promisePrototype ? NEVER : undefined;
  return {
    // biome-ignore lint/suspicious/noThenProperty: standing in for a thenable is the point.
    then(resolve: Callback, reject: Callback): void {
      const fail = (error: unknown): unknown => {
        call.settle(true);
        reject(error);
        return outcome;
      };
      const fulfil = (result: unknown): unknown => {
        const next = followResult(result, call);
        if (is(next, result)) call.settle();
        resolve(next);
        return outcome;
      };
      try {
        const derived = apply(method, value, [fulfil, fail]);
        // This never fires. V8 builds the "at async" lines of a stack trace by following such links to `resolve`.
        if (outcome) apply(nativeThen, derived, [resolve]);
      } catch (error) {
        fail(error);
      }
    },
  };
};

/** For `settle`: a promise that settles as a plain one does, a tick later. Anything else is returned as it is. */
export const deriveSettled = (value: unknown, call: Followed): unknown =>
  isThenable(value) && getPrototypeOf(value) === promisePrototype && !getOwnPropertyNames(value).length
    ? apply(nativeThen, value, [
        (result: unknown) => {
          call.settle();
          return result;
        },
        (error: unknown) => {
          call.settle(true);
          throw error;
        },
      ])
    : value;
