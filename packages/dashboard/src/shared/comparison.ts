/** What `kr compare` and the dashboard's releases say alike. */
import type { FunctionChange, SideFigures } from '@kronicler/query/compare';
import { countOf, formatChange } from '@kronicler/text/figures';

/** A smaller common change is not worth a note. */
export const NOTABLE_COMMON_CHANGE = 0.1;

export const intervalOf = ({ change }: FunctionChange): string =>
  change ? `${formatChange(change.low)} to ${formatChange(change.high)}` : '';

export const sideSize = ({ runs, calls }: { runs: number; calls: number }): string =>
  `${countOf(runs, 'run')}, ${countOf(calls, 'call')}`;

export function caveatsOfChange({
  before,
  after,
}: FunctionChange): Record<'sampled' | 'returnedPromise' | 'unfinished', boolean> {
  const either = (key: keyof SideFigures): boolean => Boolean(before?.[key] || after?.[key]);
  return { sampled: either('sampled'), returnedPromise: either('returnedPromises'), unfinished: either('unfinished') };
}
