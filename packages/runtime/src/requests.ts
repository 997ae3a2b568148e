/** What the engine offers to request middleware. Emitted code never uses it. */
import type { FrameV1 } from './contract.ts';

/** A call that has no function of its own: a framework enters and leaves it, step by step, until the response ends. */
export interface RequestCall {
  /** Makes the request the caller of what runs next. Gives null if it is that already. */
  enter(): FrameV1 | null;
  /** Undoes the `enter` that gave `frame`. */
  leave(frame: FrameV1): void;
  /** Moves the request's row, and the calls that it makes from now on, to another site. */
  rename(site: number): void;
  end(failed: boolean): void;
}

export interface RequestEngine {
  /** The id of the site with this name, or 0 if there is no room for it. */
  requestSite(name: string): number;
  /** Starts a request. The first `enter` must follow at once. */
  beginRequest(site: number): RequestCall | null;
}
