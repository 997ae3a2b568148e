/** How the probes ask for the ring to be drained. flushing.ts, in the runtime's realm, does the work. */

export interface Drainer {
  request(): void;
  /** The ring is full. */
  waitForRoom(records: number): void;
  afterExit(): void;
}

const unset = (): void => {};
export const drainer: Drainer = { request: unset, waitForRoom: unset, afterExit: unset };

/** 1 once the runtime's `exit` listener has run. */
export const exiting: Uint8Array = new Uint8Array(new ArrayBuffer(1));

/** An `exit` listener that runs after ours can still make calls, and nothing comes later to flush them. */
export const drainIfExiting = (): void => {
  if (exiting[0] !== 0) drainer.afterExit();
};
