/** Times a call until the promise that it returned settles, as engine/follow.ts does with Node's help. */

interface Followed {
  settle(failed?: boolean): void;
}
type Callback = (value: unknown) => unknown;
type Thenable = { then(resolve: Callback, reject: Callback): unknown };

// Taken from a real promise, since zone.js and others replace the global.
const promisePrototype: Promise<unknown> = Object.getPrototypeOf((async () => {})());
const nativeThen = promisePrototype.then;
// biome-ignore lint/suspicious/noThenProperty: a promise that is resolved with this never settles.
const NEVER = { then(): void {} };

/** Whether the value has a `then` method, found without running a getter: the language will do that, once. */
export const isThenable = (value: unknown): value is Thenable => {
  try {
    for (let holder = value; Object(holder) === holder; holder = Object.getPrototypeOf(holder)) {
      const then = Object.getOwnPropertyDescriptor(holder, 'then');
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
  const outcome = method === nativeThen && Object.getPrototypeOf(value) === promisePrototype ? NEVER : undefined;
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
        if (Object.is(next, result)) call.settle();
        resolve(next);
        return outcome;
      };
      try {
        const derived = method.call(value, fulfil, fail);
        // This never fires. V8 builds the "at async" lines of a stack trace by following such links to `resolve`.
        if (outcome) nativeThen.call(derived, resolve);
      } catch (error) {
        fail(error);
      }
    },
  };
};

/** For `settle`: a promise that settles as a plain one does, a tick later. Anything else is returned as it is. */
export const deriveSettled = (value: unknown, call: Followed): unknown =>
  isThenable(value) && Object.getPrototypeOf(value) === promisePrototype && !Object.getOwnPropertyNames(value).length
    ? value.then(
        (result) => {
          call.settle();
          return result;
        },
        (error) => {
          call.settle(true);
          throw error;
        },
      )
    : value;
