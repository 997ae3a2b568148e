/**
 * The `stack` column of the stalls table. Every release reads it as a JSON array of calls, so the count of the calls
 * that a deep stack lacks is a field of the first.
 */
import type { StallReport } from '@kronicler/query';

export function encodeStack(stack: StallReport['stack'], omitted: number): string {
  return JSON.stringify(stack.map((call, at) => (at === 0 && omitted > 0 ? { ...call, omitted } : call)));
}

export function decodeStack(text: string): Pick<StallReport, 'stack' | 'omitted'> {
  const stored: (StallReport['stack'][number] & { omitted?: number })[] = JSON.parse(text);
  const omitted = stored[0]?.omitted;
  return omitted ? { stack: stored.map(({ omitted: _, ...call }) => call), omitted } : { stack: stored };
}
