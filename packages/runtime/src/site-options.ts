import type { LiteralOptions } from '@kronicler/config/options/capture-options';

/** A clock of your own, such as a pair of GPU events. */
export interface Timer<Started = unknown> {
  start(): Started;
  /** The nanoseconds since `start`. */
  end(started: Started): number | bigint | PromiseLike<number | bigint>;
}

export interface CaptureOptions extends LiteralOptions {
  /** Edits each argument's text, and an error's message and stack, before they are stored. */
  sanitize?: (text: string) => string;
  /** Called with the call's result. The clock stops once what it returns has settled; the caller does not wait. */
  sync?: (result: unknown) => unknown;
  /** Gives the call's duration in place of the clock. */
  timer?: Timer;
}

/** What the engine is given. A plugin adds the names that the parameter list binds. */
export interface SiteOptions extends CaptureOptions {
  parameters?: string[];
}
