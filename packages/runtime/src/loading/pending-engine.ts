/**
 * Stands for an engine that cannot run yet: while a start-up snapshot is being built, or while the engine is starting
 * and has reached a patch that is itself captured. Emitted code keeps what it is given, so this forwards later.
 */
import { SITE_OPTIONS } from '@kronicler/config/site-flags';
import type { Enter } from '../contract.ts';
import { type Engine, inertEngine, type Subscribed } from '../engine-api.ts';
import { builtIns } from './thread-wide.ts';

/** `ready` gives the engine once there is one. `later` runs its callback as soon as there can be one. */
export function pendingEngine(ready: () => Engine | undefined, later: (callback: () => void) => void): Engine {
  const inert = inertEngine();
  return {
    ...inert,
    site(file, name, line, flags, options) {
      let enter: Enter | undefined;
      const find = (): Enter | undefined => (enter ??= ready()?.site(file, name, line, flags, options));
      if (!(flags & SITE_OPTIONS)) return () => find()?.() ?? 0;
      return (...args) => (find() ? builtIns().Reflect.apply(enter as Enter, undefined, args) : 0);
    },
    exit: (token, result) => ready()?.exit(token, result),
    subscribe(subscriber) {
      let subscribed: Subscribed | undefined;
      let ended = false;
      later(() => {
        if (!ended) subscribed = ready()?.subscribe(subscriber);
      });
      return {
        catchUp: () => subscribed?.catchUp(),
        end() {
          ended = true;
          subscribed?.end();
        },
      };
    },
  };
}
