/** What every reader says of the things that a limit left out. */
import type { Notices, SlowCall } from '@kronicler/query/answers';
import { countOf } from './figures.ts';

export function describeLeftOut({
  ungroupedErrors,
  expiredStalls,
  unlistedStalls,
}: Pick<Notices, 'ungroupedErrors' | 'expiredStalls' | 'unlistedStalls'>): string[] {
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
export function describeOmitted({ omitted, partial }: Pick<SlowCall, 'omitted' | 'partial'>): string {
  const why = 'not every row inside it could be searched.';
  if (omitted === 0) return partial ? `Calls may be left out, since ${why}` : '';
  const count = countOf(omitted, 'short or deeply nested call is', 'short or deeply nested calls are');
  return partial ? `At least ${count} left out: ${why}` : `${count} left out.`;
}
