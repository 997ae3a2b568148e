/** What every reader says of the things that a limit or retention left out. */
import { countOf } from './figures.ts';

export function describeLeftOut({
  ungroupedErrors,
  expiredStalls,
  unlistedStalls,
}: Partial<Record<'ungroupedErrors' | 'expiredStalls' | 'unlistedStalls', number>>): string[] {
  return [
    ungroupedErrors &&
      `Only 10,000 error groups are listed, which leaves out ${countOf(ungroupedErrors, 'error')} of rare kinds. Choose a function or a shorter time to see them.`,
    expiredStalls &&
      `The longest stalls of each day are kept, and ${countOf(expiredStalls, 'shorter one has', 'shorter ones have')} expired.`,
    unlistedStalls &&
      `Only the 10,000 longest stalls are read, which leaves out ${countOf(unlistedStalls, 'shorter one')}. Choose a host or a shorter time to see them.`,
  ].filter((text) => typeof text === 'string');
}

/** Empty if the tree is whole. */
export function describeOmitted({ omitted, partial }: { omitted: number; partial?: boolean }): string {
  const why = 'not every row inside it could be searched.';
  if (omitted === 0) return partial ? `Calls may be left out, since ${why}` : '';
  const count = countOf(omitted, 'short or deeply nested call is', 'short or deeply nested calls are');
  return partial ? `At least ${count} left out: ${why}` : `${count} left out.`;
}

/** Of calls that left a host's store before they were shipped. */
export function describeLost({ rows, calls }: { rows: number; calls: number }): string {
  const totals =
    calls > 0 ? `The fleet's totals lack ${countOf(calls, 'call')}.` : "The fleet's totals still count their calls.";
  return `Lost: local retention took ${rows > 0 ? countOf(rows, 'row') : 'rollups'} before shipping. ${totals}`;
}
