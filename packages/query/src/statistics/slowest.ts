import type { CallNode, Slowest, SlowestOptions } from '../answers.ts';
import type { SlowRows } from '../source.ts';

const MAX_CALLS = 10_000;
const MAX_NODES = 200_000;
/** Whatever shows a tree, or writes or reads it as JSON, recurses once for each level. */
const MAX_DEPTH = 1000;

export function slowestSettings({
  limit = 10,
  perFunction = limit,
  treeSize,
}: SlowestOptions): Required<SlowestOptions> {
  if (!(limit <= MAX_CALLS)) throw new RangeError(`At most 10,000 slowest calls can be listed, not ${limit}.`);
  const room = Math.floor(MAX_NODES / Math.max(1, limit));
  return { limit, perFunction, treeSize: Math.min(treeSize ?? 200, room) };
}

/** Returns how many calls lay deeper. */
function cutAtDepth(root: CallNode): number {
  let cut = 0;
  for (let level = [root], depth = 0; level.length > 0; depth++) {
    const below = level.flatMap(({ children }) => children);
    if (depth >= MAX_DEPTH) cut += below.length;
    if (depth === MAX_DEPTH) for (const node of level) node.children = [];
    level = below;
  }
  return cut;
}

export function finishSlowest({ calls, notices }: SlowRows): Slowest {
  const trees = calls.map(({ call, run, callers, inside, omitted, partial }) => {
    const root = { ...call, run, callers, omitted, ...(partial && { partial }), children: [] };
    const nodes = inside
      .map((callee): CallNode => ({ ...callee, children: [] }))
      .sort((a, b) => Number(a.startNs - b.startNs) || a.id - b.id);
    const byId = new Map<number, CallNode>(nodes.map((node) => [node.id, node]));
    for (const node of nodes) (byId.get(node.parentId) ?? (root as CallNode)).children.push(node);
    root.omitted += cutAtDepth(root);
    return root;
  });
  return { calls: trees, notices };
}
