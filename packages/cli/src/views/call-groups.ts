/** The tree inside one call, with runs of small calls gathered, and where its time went. */
import { type CallNode, functionKey } from '@kronicler/query';
import { sumOf } from './outline.ts';

/** A call of at least this share of the whole keeps a line of its own. */
const OWN_LINE_SHARE = 0.1;

/** Calls of one function under one caller, by start. */
export interface CallGroup {
  calls: CallNode[];
  totalNs: number;
  children: CallGroup[];
}

function group(calls: CallNode[], ownLineNs: number): CallGroup[] {
  const gathered = new Map<unknown, CallNode[]>();
  for (const call of calls) {
    const key = call.durationNs >= ownLineNs ? call : `${call.error}${functionKey(call)}`;
    if (gathered.get(key)?.push(call) === undefined) gathered.set(key, [call]);
  }
  return [...gathered.values()].map((same) => ({
    calls: same,
    totalNs: sumOf(same, (call) => call.durationNs),
    children: group(
      same.flatMap((call) => call.children),
      ownLineNs,
    ),
  }));
}

export function groupCalls(root: CallNode, gather: boolean): CallGroup[] {
  return group([root], gather ? root.durationNs * OWN_LINE_SHARE : 0);
}

export function callsWithin(root: CallNode): CallNode[] {
  const all = [root];
  for (const call of all) for (const child of call.children) all.push(child);
  return all;
}

export interface Culprit {
  /** The longest of them by self time. */
  call: CallNode;
  calls: number;
  selfNs: number;
  /** The part of `selfNs` in which it did not hold the thread. */
  waitingNs: number;
}

/** The function with the most self time inside a call. */
export function culpritOf(root: CallNode): Culprit {
  const byFunction = new Map<string, Culprit>();
  for (const call of callsWithin(root)) {
    const sums = byFunction.get(functionKey(call)) ?? { call, calls: 0, selfNs: 0, waitingNs: 0 };
    const ownBusyNs = Math.max(0, call.busyNs - sumOf(call.children, (child) => child.busyNs));
    if (call.selfNs > sums.call.selfNs) sums.call = call;
    sums.calls++;
    sums.selfNs += call.selfNs;
    sums.waitingNs += Math.max(0, call.selfNs - ownBusyNs);
    byFunction.set(functionKey(call), sums);
  }
  return [...byFunction.values()].reduce((worst, each) => (each.selfNs > worst.selfNs ? each : worst));
}
