/** Long work is written as a generator, so that a live writer can do a little of it between flushes. */

/** Runs it to its end. */
export function finish<T>(steps: Generator<void, T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
