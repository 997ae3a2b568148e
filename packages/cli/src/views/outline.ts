/** Flattens a tree into lines with branches, keeping its heaviest nodes when it is too big to show. */

export interface Branch<Node> {
  totalNs: number;
  children: Node[];
}

export interface OutlineLine<Node> {
  guide: string;
  /** Absent on a line that stands for the siblings that were left out. */
  node?: Node;
  rest: Node[];
}

/** A node counts as no heavier than its parent, so whatever is kept has its parent kept too. */
function heaviest<Node extends Branch<Node>>(roots: Node[], limit: number, maxDepth: number): Set<Node> {
  const all = roots.map((node) => ({ node, weight: node.totalNs, depth: 1 }));
  for (const { node, weight, depth } of all) {
    if (depth >= maxDepth) continue;
    for (const child of node.children)
      all.push({ node: child, weight: Math.min(weight, child.totalNs), depth: depth + 1 });
  }
  const kept = all.sort((a, b) => b.weight - a.weight).slice(0, limit);
  return new Set(kept.map(({ node }) => node));
}

export function outline<Node extends Branch<Node>>(
  roots: Node[],
  limit: number,
  maxDepth: number = Number.POSITIVE_INFINITY,
): OutlineLine<Node>[] {
  const kept = heaviest(roots, limit, maxDepth);
  const lines: OutlineLine<Node>[] = [];
  function add(siblings: Node[], indent: string | undefined): void {
    const guide = (isLast: boolean): string => (indent === undefined ? '' : indent + (isLast ? '└ ' : '├ '));
    const shown = siblings.filter((node) => kept.has(node));
    const rest = siblings.filter((node) => !kept.has(node));
    for (const [index, node] of shown.entries()) {
      const isLast = rest.length === 0 && index === shown.length - 1;
      lines.push({ guide: guide(isLast), node, rest: [] });
      add(node.children, indent === undefined ? '' : indent + (isLast ? '  ' : '│ '));
    }
    if (rest.length > 0) lines.push({ guide: guide(true), rest });
  }
  add(roots, undefined);
  return lines;
}

export function sumOf<Item>(items: readonly Item[], figure: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + figure(item), 0);
}
