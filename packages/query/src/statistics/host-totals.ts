/** A line for each host. Unlike `api/hosts`, its size does not grow with the number of functions. */

import type { HostTotals } from '@kronicler/http/api/answers';
import type { Filter, Source } from '../index.ts';
import { totalsOf } from './stats.ts';

export async function hostTotals(source: Source, filter: Filter): Promise<HostTotals> {
  const grouping = { byFunction: false, histograms: false, slices: 'hosts' } as const;
  const { groups, dropped, notices } = await source.groups(filter, grouping);
  const names = [...new Set([...groups, ...dropped].map(({ slice }) => String(slice)))].sort();
  const hosts = new Map(
    names.map((host) => [host, { host, calls: 0, errors: 0, selfNs: 0, sampled: false, dropped: 0 }]),
  );
  const lineOf = (slice: unknown) => hosts.get(String(slice)) as HostTotals['hosts'][number];
  for (const group of groups) {
    const { calls, errors, selfNs, sampled } = totalsOf(group);
    Object.assign(lineOf(group.slice), { calls, errors, selfNs, sampled });
  }
  for (const { slice, calls } of dropped) lineOf(slice).dropped += calls;
  return { hosts: [...hosts.values()], notices };
}
