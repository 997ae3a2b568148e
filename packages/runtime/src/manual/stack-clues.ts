/**
 * Code that no plugin has seen has no probes at its awaits. For spans and wrappers in such code, V8's stack trace says
 * who the caller is. Reading it takes microseconds, so it has a budget, past which there is no answer.
 */
import { builtIns } from '../loading/thread-wide.ts';
import { monotonicNs } from './monotonic.ts';

const MAX_STACK_DEPTH = 64;
const BURST_NS = 100e6;
const SHARE_OF_TIME = 0.02;

let creditNs = BURST_NS;
let lastNs = 0;

/** The running functions below `above`, innermost first, and then the async functions that wait for them. */
export function readStack(above: (...args: never[]) => unknown): NodeJS.CallSite[] | undefined {
  const own = builtIns();
  const startNs = monotonicNs();
  creditNs = own.Math.min(BURST_NS, creditNs + (startNs - lastNs) * SHARE_OF_TIME);
  lastNs = startNs;
  if (creditNs <= 0) return undefined;

  // The trace is taken in the runtime's realm, so the application's formatter and limit play no part.
  const { prepareStackTrace, stackTraceLimit } = own.Error;
  const holder: { stack?: unknown } = new own.Object();
  own.Error.prepareStackTrace = (_, sites) => sites;
  own.Error.stackTraceLimit = MAX_STACK_DEPTH;
  try {
    own.Error.captureStackTrace(holder, above);
    return own.Array.isArray(holder.stack) ? holder.stack : undefined;
  } finally {
    own.Error.prepareStackTrace = prepareStackTrace;
    own.Error.stackTraceLimit = stackTraceLimit;
    creditNs -= monotonicNs() - startNs;
  }
}

/** Names the function that a call site is in. */
export function functionOf(site: NodeJS.CallSite): string {
  return `${site.getFileName()}:${site.getEnclosingLineNumber()}:${site.getEnclosingColumnNumber()}`;
}

export function isTopLevelCode(site: NodeJS.CallSite): boolean {
  return !site.getFunctionName() && site.getEnclosingLineNumber() === 1 && site.getEnclosingColumnNumber() === 1;
}

/** A trace that is cut short may hide any function. */
export function isWhole(stack: NodeJS.CallSite[]): boolean {
  return stack.length < MAX_STACK_DEPTH;
}
