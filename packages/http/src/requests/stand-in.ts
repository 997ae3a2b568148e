/** Puts a function of ours in the place of a framework's or an application's. */
import type { Step } from './tracked-request.ts';

const STAND_IN: unique symbol = Symbol.for('kronicler.stand-in.v1');

export function isStandIn(step: unknown): boolean {
  return typeof step === 'function' && STAND_IN in step;
}

/** What `make` gives, with the name, length and properties of `original`, which route listers and routers read. */
export function standIn(original: Step, make: (original: Step) => Step): Step {
  if (typeof original !== 'function' || isStandIn(original)) return original;
  return Object.defineProperties(Object.assign(make(original), original), {
    name: { value: original.name },
    length: { value: original.length },
    [STAND_IN]: { value: true },
  });
}
