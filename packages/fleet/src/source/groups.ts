/** Sums by function and by slice. The server adds up rollups, rows and tallies apart, and the three are joined here. */
import type { Group, Grouping, Groups, Histogram } from '@kronicler/query';
import { tooMuch } from '@kronicler/query';
import { addResources, RESOURCE_FIELDS, type Resources } from '@kronicler/store/format';
import { progressByKey } from '../clickhouse/progress.ts';
import type { Cover } from './cover.ts';
import { HIDDEN_BY_ROWS, MAX_GROUPS, type Part, partQueries, sliceOf } from './group-queries.ts';
import { from, type Selection } from './selection.ts';

type Slice = Group['slice'];

interface Draft {
  key: bigint;
  group: Group;
  line: number | undefined;
  lineMs: bigint | undefined;
}

/** The self time of untimed calls, which their callers' rows hold as their own, as parts of those callers. */
async function hiddenParts(selection: Selection, grouping: Grouping, rows: string): Promise<Part[]> {
  const { connection, directory, selects } = selection;
  const slice = sliceOf(grouping, 'rows');
  const found = await connection.select<{ path: bigint; slice: bigint; hiddenNs: number }>(
    `SELECT path, ${slice} AS slice, ${HIDDEN_BY_ROWS} AS hiddenNs ${from(selection, 'calls', `${rows} AND weight > 1`)}
     GROUP BY path${grouping.slices ? `, ${slice}` : ''}`,
  );
  const links = await directory.paths(found.map(({ path }) => path));
  const labelOf = await directory.labels([...links.values()].map(({ fn }) => fn));
  return found.flatMap(({ path, slice, hiddenNs }) => {
    const caller = links.get(links.get(path)?.parent ?? 0n)?.fn;
    return caller && selects(labelOf(caller)) ? { key: grouping.byFunction ? caller : 1n, slice, hiddenNs } : [];
  });
}

function widened(old: Histogram | undefined, buckets: ArrayLike<number>, counts: ArrayLike<bigint>): Histogram {
  const kept = old?.counts.length ? old : { first: buckets[0], counts: new Float64Array(0) };
  const first = Math.min(kept.first, buckets[0]);
  const end = Math.max(kept.first + kept.counts.length, buckets[buckets.length - 1] + 1);
  const histogram = { first, counts: new Float64Array(end - first) };
  histogram.counts.set(kept.counts, kept.first - first);
  for (let i = 0; i < buckets.length; i++) histogram.counts[buckets[i] - first] += Number(counts[i]);
  return histogram;
}

function addPart(draft: Draft, part: Part): void {
  const { group } = draft;
  const { weights = 0, minNs = 0, maxNs = 0, histogramBuckets, histogramCounts = [], figures, lineMs } = part;
  if (weights > 0) {
    group.minNs = group.weight > 0 ? Math.min(group.minNs, minNs) : minNs;
    group.maxNs = Math.max(group.maxNs, maxNs);
  }
  group.weight += weights;
  group.rows += part.timedCalls ?? 0;
  group.untimed += part.untimedCalls ?? 0;
  group.errors += part.failures ?? 0;
  group.totalNs += part.totalNs ?? 0;
  group.selfNs += part.selfNs ?? 0;
  group.busyNs += part.busyNs ?? 0;
  group.hiddenNs += part.hiddenNs ?? 0;
  group.squares += part.squaresNs ?? 0;
  group.returnedPromises += part.promises ?? 0;
  group.unfinished += part.cutShort ?? 0;
  if (histogramBuckets?.length) group.histogram = widened(group.histogram, histogramBuckets, histogramCounts);
  if (part.exactNs) group.exactNs = Array.from(part.exactNs, Number);
  if (lineMs !== undefined && (draft.lineMs === undefined || lineMs >= draft.lineMs)) {
    Object.assign(draft, { lineMs, line: part.lastLine });
  }
  if (!figures || !Array.from(figures).some(Boolean)) return;
  const sums = new Map(group.resources ? [[0, group.resources]] : []);
  addResources(
    sums,
    0,
    Object.fromEntries(RESOURCE_FIELDS.map((name, at) => [name, figures[at]])) as unknown as Resources,
  );
  group.resources = sums.get(0);
}

function emptyGroup(slice: Slice, { histograms, exactPermille }: Grouping): Group {
  const counts = { rows: 0, weight: 0, untimed: 0, errors: 0, returnedPromises: 0, unfinished: 0 };
  const times = { totalNs: 0, selfNs: 0, busyNs: 0, hiddenNs: 0, squares: 0, minNs: 0, maxNs: 0 };
  const histogram = histograms ? { first: 0, counts: new Float64Array(0) } : undefined;
  return { slice, ...counts, ...times, histogram, exactNs: exactPermille?.map(() => 0) };
}

export async function sumGroups(
  selection: Selection,
  grouping: Grouping,
  cover: Cover,
): Promise<Omit<Groups, 'notices'>> {
  const { connection, directory, testsRows } = selection;
  const { slices, byFunction } = grouping;
  const answers = await Promise.all([
    ...partQueries(selection, grouping, cover).map(async ({ query, ofRows }) => ({
      parts: await connection.select<Part>(query),
      ofRows,
    })),
    ...(cover.rows && !testsRows
      ? [hiddenParts(selection, grouping, cover.rows).then((parts) => ({ parts, ofRows: true }))]
      : []),
  ]);
  if (answers.some(({ parts }) => parts.length > MAX_GROUPS)) throw tooMuch('500,000 figures');
  const byStream = answers.flatMap(({ parts, ofRows }) => (ofRows && typeof slices === 'string' ? parts : []));
  const streams = await progressByKey(
    connection,
    byStream.map(({ slice }) => slice as bigint),
  );
  for (const part of byStream) {
    part.slice = streams.get(part.slice as bigint)?.run[slices === 'runs' ? 'id' : 'host'] ?? '';
  }

  const drafts = new Map<string, Draft>();
  for (const part of answers.flatMap(({ parts }) => parts)) {
    const slice = slices === undefined ? undefined : typeof part.slice === 'string' ? part.slice : Number(part.slice);
    const name = `${part.key} ${slice}`;
    const draft = drafts.get(name) ?? {
      key: part.key,
      group: emptyGroup(slice, grouping),
      line: undefined,
      lineMs: undefined,
    };
    drafts.set(name, draft);
    addPart(draft, part);
  }
  const labelOf = await directory.labels(byFunction ? [...drafts.values()].map(({ key }) => key) : []);
  const answer: Omit<Groups, 'notices'> = { groups: [], dropped: [] };
  for (const { key, group, line } of drafts.values()) {
    if (group.rows + group.untimed + group.errors === 0) continue;
    if (key === 0n) {
      answer.dropped.push({ slice: group.slice, calls: group.untimed });
      continue;
    }
    const { minNs, maxNs, squares, totalNs, weight } = group;
    group.squares = minNs === maxNs ? 0 : Math.max(0, squares - (totalNs * totalNs) / weight);
    if (byFunction) group.function = { ...labelOf(key), line: line ?? labelOf(key).line };
    answer.groups.push(group);
  }
  return answer;
}
