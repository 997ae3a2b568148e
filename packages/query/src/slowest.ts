import type { CallNode, Slowest, SlowestOptions } from './answers.ts';
import type { SlowRows } from './source.ts';

const MAX_CALLS = 10_000;
const MAX_NODES = 200_000;

export function slowestSettings({
  limit = 10,
  perFunction = limit,
  treeSize,
}: SlowestOptions): Required<SlowestOptions> {
  if (!(limit <= MAX_CALLS)) throw new RangeError(`At most 10,000 slowest calls can be listed, not ${limit}.`);
  const room = Math.floor(MAX_NODES / Math.max(1, limit));
  return { limit, perFunction, treeSize: Math.min(treeSize ?? 200, room) };
}

export function finishSlowest({ calls, notices }: SlowRows): Slowest {
  const trees = calls.map(({ call, run, callers, inside, omitted }) => {
    const root = { ...call, run, callers, omitted, children: [] };
    const nodes = inside
      .map((callee): CallNode => ({ ...callee, children: [] }))
      .sort((a, b) => Number(a.startNs - b.startNs) || a.id - b.id);
    const byId = new Map<number, CallNode>(nodes.map((node) => [node.id, node]));
    for (const node of nodes) (byId.get(node.parentId) ?? (root as CallNode)).children.push(node);
    return root;
  });
  return { calls: trees, notices };
}
