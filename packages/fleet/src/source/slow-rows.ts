/** The slowest calls, and the calls inside each. */
import type { FunctionId, SlowestOptions, SlowRows } from '@kronicler/query';
import { splitEpoch } from '@kronicler/store/rows';
import { all, among, any, inBatches, whole } from '../clickhouse/sql.ts';
import { from, type Selection, startsBetween } from './selection.ts';
import { CALL_COLUMNS, callOf, runsOf, type StoredCall } from './stored-call.ts';

/** A call that lasted its whole run is searched among the longest rows of that time. */
const MAX_ROWS_SEARCHED = 200_000;
const ROOTS_TO_A_QUERY = 25;

/** By function, the bucket that its slowest few reach down to. Sorting from there spares the server sorting all. */
async function floorsFor(
  selection: Selection,
  where: string,
  { limit, perFunction }: Required<SlowestOptions>,
): Promise<string> {
  const buckets = await selection.connection.select<{ fn: bigint; bucket: number; calls: bigint }>(
    `SELECT fn, bucket, count() AS calls ${from(selection, 'calls', where)}
     GROUP BY fn, bucket ORDER BY bucket DESC LIMIT ${whole(perFunction)} BY fn`,
  );
  const taken = new Map<bigint, { calls: number; bucket: number }>();
  let [total, floor] = [0, 0];
  for (const { fn, bucket, calls } of buckets) {
    const before = taken.get(fn)?.calls ?? 0;
    if (total >= limit && bucket < floor) break;
    if (before >= perFunction) continue;
    const more = Math.min(perFunction - before, Number(calls));
    taken.set(fn, { calls: before + more, bucket });
    [total, floor] = [total + more, bucket];
  }
  const byFloor = new Map<number, bigint[]>();
  for (const [fn, { bucket }] of taken) if (!byFloor.get(bucket)?.push(fn)) byFloor.set(bucket, [fn]);
  return any(...[...byFloor].map(([bucket, fns]) => all(`bucket >= ${bucket}`, among('fn', fns))));
}

/** From the millisecond in which it began to the end of that in which it ended, as the local store takes it. */
function spanOf({ start_ns, duration_ns }: StoredCall): [bigint, bigint] {
  const floor = (ns: bigint): bigint => BigInt(splitEpoch(ns).baseMs) * 1_000_000n;
  return [floor(start_ns), floor(start_ns + duration_ns) + 1_000_000n];
}

interface Tree {
  inside: StoredCall[];
  omitted: number;
  partial?: true;
}

/** Callers come before their callees. */
function descendants(
  root: StoredCall,
  callees: Map<string, StoredCall[]>,
  keeps: (call: StoredCall) => boolean,
): StoredCall[] {
  const reached = [root];
  const ids = new Set([root.id]);
  for (const { stream, id } of reached) {
    for (const call of callees.get(`${stream} ${id}`) ?? []) {
      if (ids.has(call.id) || !keeps(call)) continue;
      ids.add(call.id);
      reached.push(call);
    }
  }
  return reached.slice(1);
}

async function findTrees(
  selection: Selection,
  roots: StoredCall[],
  size: number,
  trees: Map<StoredCall, Tree>,
): Promise<void> {
  const near = roots.map((root) => all(`stream = ${root.stream}`, startsBetween(...spanOf(root))));
  const calls = await selection.connection.select<StoredCall>(
    `SELECT ${CALL_COLUMNS} ${from(selection, 'calls', all(any(...near), 'parent_id != 0', 'id != 0'))}
     ORDER BY duration_ns DESC, number DESC LIMIT ${MAX_ROWS_SEARCHED + 1}`,
  );
  const partial = calls.splice(MAX_ROWS_SEARCHED).length > 0;
  if (partial && roots.length > 1) {
    for (const root of roots) await findTrees(selection, [root], size, trees);
    return;
  }
  const callees = new Map<string, StoredCall[]>();
  for (const call of calls) {
    const key = `${call.stream} ${call.parent_id}`;
    if (!callees.get(key)?.push(call)) callees.set(key, [call]);
  }
  for (const root of roots) {
    const [fromNs, toNs] = spanOf(root);
    const seen = descendants(root, callees, ({ start_ns }) => start_ns >= fromNs && start_ns < toNs);
    const longest = new Set(seen.toSorted((a, b) => Number(b.duration_ns - a.duration_ns)).slice(0, size));
    const inside = descendants(root, callees, (call) => longest.has(call));
    trees.set(root, { inside, omitted: seen.length - inside.length, ...(partial && { partial }) });
  }
}

export async function findSlowRows(
  selection: Selection,
  options: Required<SlowestOptions>,
): Promise<SlowRows['calls']> {
  const { connection, directory } = selection;
  const { limit, perFunction, treeSize } = options;
  if (limit < 1 || perFunction < 1) return [];
  const where = all(selection.rows, selection.functions);
  const isShared = perFunction < limit;
  const roots = await connection.select<StoredCall>(
    `SELECT ${CALL_COLUMNS}
     ${from(selection, 'calls', all(where, isShared && (await floorsFor(selection, where, options))))}
     ORDER BY duration_ns DESC, start_ns ${isShared ? `LIMIT ${whole(perFunction)} BY fn` : ''} LIMIT ${whole(limit)}`,
  );
  const trees = new Map<StoredCall, Tree>();
  for (const batch of inBatches(treeSize > 0 ? roots.filter(({ id }) => id !== 0) : [], ROOTS_TO_A_QUERY)) {
    await findTrees(selection, batch, treeSize, trees);
  }
  const [links, runOf] = await Promise.all([directory.paths(roots.map(({ path }) => path)), runsOf(selection, roots)]);
  const named = [...links.values(), ...[...trees.values()].flatMap(({ inside }) => inside)];
  const labelOf = await directory.labels(named.map(({ fn }) => fn));
  return roots.map((root) => {
    const callers: FunctionId[] = [];
    for (let link = links.get(links.get(root.path)?.parent ?? 0n); link; link = links.get(link.parent)) {
      callers.push({ file: labelOf(link.fn).file, name: labelOf(link.fn).name });
    }
    const { inside = [], omitted = 0, partial } = trees.get(root) ?? {};
    return {
      call: callOf(root, labelOf(root.fn)),
      run: runOf(root.stream),
      callers: callers.reverse(),
      inside: inside.map((call) => callOf(call, labelOf(call.fn))),
      omitted,
      ...(partial && { partial }),
    };
  });
}
