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

export interface OutlineOptions {
  /** Of the screen. */
  width: number;
  /** How many nodes to keep. */
  limit?: number;
  depth?: number;
}

/** Siblings that were left out get a line only if together they are this much of the heaviest root. */
const REST_SHARE = 0.01;
const ALL = Number.POSITIVE_INFINITY;

/** A node counts as no heavier than its parent, so whatever is kept has its parent kept too. */
export function heaviest<Node extends Branch<Node>>(roots: Node[], limit: number, maxDepth: number = ALL): Set<Node> {
  const all = roots.map((node) => ({ node, weight: node.totalNs, depth: 1 }));
  for (const { node, weight, depth } of all) {
    if (depth >= maxDepth) continue;
    for (const child of node.children)
      all.push({ node: child, weight: Math.min(weight, child.totalNs), depth: depth + 1 });
  }
  const kept = all.sort((a, b) => b.weight - a.weight).slice(0, limit);
  return new Set(kept.map(({ node }) => node));
}

/** Past the levels that a screen has room for, a guide stops growing and gives its depth as a number. */
export function fitGuide(guide: string, width: number): string {
  const levels = Math.max(2, Math.floor((width - 48) / 5));
  return guide.length <= 2 * levels ? guide : `${guide.slice(0, 2 * levels)}[${guide.length / 2}] `;
}

export function outline<Node extends Branch<Node>>(
  roots: Node[],
  { width, limit = ALL, depth = ALL }: OutlineOptions,
): OutlineLine<Node>[] {
  const kept = heaviest(roots, limit, depth);
  const leastRestNs = REST_SHARE * roots.reduce((most, { totalNs }) => Math.max(most, totalNs), 0);
  const lines: OutlineLine<Node>[] = [];
  function add(siblings: Node[], indent: string, level: number): void {
    const guide = (isLast: boolean): string => (level === 1 ? '' : fitGuide(indent + (isLast ? '└ ' : '├ '), width));
    const shown = siblings.filter((node) => kept.has(node));
    const rest = siblings.filter((node) => !kept.has(node));
    const showsRest = rest.length > 0 && (level === 1 || sumOf(rest, ({ totalNs }) => totalNs) >= leastRestNs);
    for (const [index, node] of shown.entries()) {
      const isLast = !showsRest && index === shown.length - 1;
      lines.push({ guide: guide(isLast), node, rest: [] });
      if (level < depth) add(node.children, level === 1 ? '' : indent + (isLast ? '  ' : '│ '), level + 1);
    }
    if (showsRest) lines.push({ guide: guide(true), rest });
  }
  add(roots, '', 1);
  return lines;
}

export function sumOf<Item>(items: readonly Item[], figure: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + figure(item), 0);
}
