/** Version 1 of what emitted code may rely on. docs/emitted-code.md gives the code that uses it. Never edit: add. */

/** One call of a function that can suspend, or whose result is followed. */
export interface FrameV1 {
  /** About to `await`. */
  wait(): void;
  /** About to `yield` in an async generator. */
  pause(): void;
  /** Running again. Does nothing if the call is running already. */
  resume(): void;
  /** About to suspend where no probe can be put: the call keeps its total time but adopts no more callees. */
  leave(): void;
  /** The body finished with `value`. Returns what the function must return. */
  result(value: unknown): unknown;
  /** The body threw. Only an async generator and a site that records errors say so. */
  fail(error?: unknown): void;
  /** The last probe of every call. */
  exit(): void;
  /** Gives `value` back. Called unbound. */
  same(value: unknown): unknown;
  /** An iterable that yields `step` once and reports how the generator was resumed. */
  hand(step: IteratorResult<unknown>): Iterable<unknown>;
  /** Stands in for the operand of `yield*` in a generator. */
  iterate(iterable: unknown): unknown;
  /** Stands in for the operand of `for await`, and of `yield*` in an async generator. `subject` starts its error. */
  iterateAsync(iterable: unknown, subject?: string): unknown;
  /** Stands in for the resource of `await using`. `shared`: its scope declares another such resource. */
  dispose(resource: unknown, shared?: boolean): unknown;
  /** Declared with `using` after a `dispose` that has no `shared`. It says when a missing resource is awaited. */
  waiter(resource: unknown): unknown;
}

/** An entry probe. It returns 0 when the call is not captured. Only a site that records arguments passes any. */
export type Enter = (...args: unknown[]) => number | FrameV1;

export interface ContractV1 {
  site(file: string, name: string, line: number, flags: number, options?: object): Enter;
  /** Called unbound, with the token's lowest bit cleared if the call returned. */
  exit(token: number, result?: unknown): void;
}
