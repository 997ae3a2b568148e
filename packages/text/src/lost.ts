import type { Notices } from '@kronicler/query/answers';
import { countOf } from './figures.ts';

/** What every reader, and the shipper, says of calls that left a host's store before they were shipped. */
export function describeLost({ rows, calls }: NonNullable<Notices['lost']>): string {
  const totals =
    calls > 0 ? `The fleet's totals lack ${countOf(calls, 'call')}.` : "The fleet's totals still count their calls.";
  return `Lost: local retention took ${rows > 0 ? countOf(rows, 'row') : 'rollups'} before shipping. ${totals}`;
}
