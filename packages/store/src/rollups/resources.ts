/** Totals of the CPU, heap and collection figures that some rows carry. They are over those rows alone, unweighted. */
import { putDouble, putVarint, type Sink, takeCount, takeDouble } from '../format/bytes.ts';
import { MAX_ID } from '../format/heads.ts';
import { type Pages, RESOURCES_PAGE } from '../format/pages.ts';
import type { RowDetails } from '../rows.ts';

/** In their order on disk, and in ClickHouse's `resources` column. */
export const RESOURCE_FIELDS = [
  'cpuCalls',
  'cpuWallNs',
  'userNs',
  'systemNs',
  'heapCalls',
  'heapChangeBytes',
  'peakBytes',
  'gcCalls',
  'pauses',
  'pauseNs',
  'threadOnlyCalls',
] as const;

/** All are sums but `peakBytes`, which is the greatest. */
export type Resources = Record<(typeof RESOURCE_FIELDS)[number], number>;

export function resourcesOf({ cpu, heap, gc }: RowDetails, durationNs: number): Resources | undefined {
  if (!cpu && !heap && !gc) return undefined;
  return {
    cpuCalls: cpu ? 1 : 0,
    cpuWallNs: cpu ? durationNs : 0,
    userNs: cpu?.userNs ?? 0,
    systemNs: cpu?.systemNs ?? 0,
    heapCalls: heap ? 1 : 0,
    heapChangeBytes: heap?.changeBytes ?? 0,
    peakBytes: heap?.peakBytes ?? 0,
    gcCalls: gc ? 1 : 0,
    pauses: gc?.pauses ?? 0,
    pauseNs: gc?.pauseNs ?? 0,
    threadOnlyCalls: cpu?.threadOnly ? 1 : 0,
  };
}

export function addResources(sums: Map<number, Resources>, key: number, figures: Resources): void {
  const sum = sums.get(key);
  if (!sum) return void sums.set(key, { ...figures });
  for (const field of RESOURCE_FIELDS) {
    sum[field] = field === 'peakBytes' ? Math.max(sum[field], figures[field]) : sum[field] + figures[field];
  }
}

export function putResources(sink: Sink, site: number, figures: Resources): void {
  putVarint(sink, site);
  putVarint(sink, RESOURCE_FIELDS.length);
  for (const field of RESOURCE_FIELDS) putDouble(sink, figures[field]);
}

export function forEachResources(pages: Pages, visit: (site: number, figures: Resources) => void): void {
  for (const cursor = pages.read(RESOURCES_PAGE); cursor && cursor.at < cursor.end; ) {
    const site = takeCount(cursor, MAX_ID);
    const values = Array.from({ length: takeCount(cursor, 256) }, () => takeDouble(cursor));
    const figures = {} as Resources;
    for (const [index, field] of RESOURCE_FIELDS.entries()) figures[field] = values[index] ?? 0;
    visit(site, figures);
  }
}
