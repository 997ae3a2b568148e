/** Finds the caller of a span or a wrapper where no probe has kept it on the stack. */
import type { ManualFrame } from '../engine-api.ts';
import { loadEngine } from '../loading/engine-loader.ts';
import { builtIns } from '../loading/thread-wide.ts';
import { functionOf, isTopLevelCode, isWhole, readStack } from './stack-clues.ts';

type Entry = (...args: never[]) => unknown;

/** Past this many, the oldest is forgotten, so that promises which never settle leak nothing. */
const MAX_AWAITED = 10_000;
const MAX_TOP_LEVEL_SPANS = 64;

/** The calls that wait for a promise, by the name that they have in async stack traces. */
const awaited = /* @__PURE__ */ new (builtIns().Map)<string, ManualFrame>();
let lastNumber = 0;

interface Opening {
  opener: string;
  position: number;
}
/** Where each span without a callback was opened. */
const openings = /* @__PURE__ */ new (builtIns().WeakMap)<ManualFrame, Opening>();
/** Top-level code runs once, so whatever it does later is inside the spans that it has left open. */
let topLevelSpans: ManualFrame[] = /* @__PURE__ */ builtIns().Array.of();

/** Ends the call when `thenable` settles. The promise returned settles as it does, a tick later. */
export function follow<Result>(thenable: PromiseLike<Result>, frame: ManualFrame): Promise<Result> {
  const name = `captured call ${++lastNumber}`;
  const follower = async (): Promise<Result> => {
    let result: Result;
    try {
      result = await thenable;
    } catch (error) {
      frame.settle(true, error);
      throw error;
    } finally {
      awaited.delete(name);
    }
    frame.settle(false, result);
    return result;
  };
  builtIns().Object.defineProperty(follower, 'name', { __proto__: null, value: name } as PropertyDescriptor);
  if (awaited.size >= MAX_AWAITED) awaited.delete(awaited.keys().next().value as string);
  awaited.set(name, frame);
  frame.result(undefined);
  frame.wait();
  return follower();
}

function waitingCaller(stack: NodeJS.CallSite[]): ManualFrame | undefined {
  for (const site of stack) {
    const frame = site.isAsync() ? awaited.get(site.getFunctionName() ?? '') : undefined;
    if (frame) return frame;
  }
  const code = stack.find(isTopLevelCode);
  return code && topLevelSpans.findLast((frame) => openings.get(frame)?.opener === functionOf(code));
}

/** The same place in the same function, with nothing of it further down, is another call of that function. */
function isStillRunning({ opener, position }: Opening, stack: NodeJS.CallSite[]): boolean {
  const matches = (site: NodeJS.CallSite, depth: number): boolean =>
    !site.isAsync() && functionOf(site) === opener && (depth > 0 || site.getPosition() !== position);
  return !isWhole(stack) || stack.some(matches);
}

/**
 * Runs `start` under its true caller. That takes off the stack any span whose function has gone to wait, and puts on
 * it the call that is waiting for this code. `entry` is the function that the application called.
 */
export function underCaller<Result>(entry: Entry, start: () => Result, known?: NodeJS.CallSite[]): Result {
  const engine = loadEngine();
  let top = engine.innermost();
  const hasCandidates = (): boolean => top === false && (awaited.size > 0 || topLevelSpans.length > 0);
  if (!hasCandidates() && (typeof top === 'boolean' || !openings.has(top))) return start();
  const stack = known ?? readStack(entry);
  if (!stack) return start();

  for (let opening = openings.get(top as ManualFrame); opening && !isStillRunning(opening, stack); ) {
    (top as ManualFrame).wait();
    top = engine.innermost();
    opening = openings.get(top as ManualFrame);
  }
  const caller = hasCandidates() ? waitingCaller(stack) : undefined;
  return caller ? within(caller, start) : start();
}

/** Runs `start` as part of a call that is waiting. */
export function within<Result>(caller: ManualFrame, start: () => Result): Result {
  if (caller.ended || caller.slot !== 0) return start();
  caller.resume();
  try {
    return start();
  } finally {
    caller.wait();
  }
}

export function noteOpening(frame: ManualFrame, [site]: NodeJS.CallSite[]): void {
  if (!site) return;
  openings.set(frame, { opener: functionOf(site), position: site.getPosition() });
  if (isTopLevelCode(site)) topLevelSpans = topLevelSpans.concat(frame).slice(-MAX_TOP_LEVEL_SPANS);
}

export function noteClosing(frame: ManualFrame): void {
  if (topLevelSpans.length > 0) topLevelSpans = topLevelSpans.filter((open) => open !== frame);
}
